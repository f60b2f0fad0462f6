//! Reads `name:string(100):not_null,price:decimal`.

use heck::ToSnakeCase;
use yiron_core::check::{Mistake, Origin};
use yiron_core::{Error, Result};

use crate::schema::Type;

/// The name of each type, of its helper in migrations, and of its type in Rust.
const TYPES: [(&str, &str, &str); 16] = [
    ("string", "string_len", "String"),
    ("text", "text", "String"),
    ("small_integer", "small_integer", "i16"),
    ("integer", "integer", "i32"),
    ("big_integer", "big_integer", "i64"),
    ("float", "float", "f32"),
    ("double", "double", "f64"),
    ("decimal", "decimal_len", "Decimal"),
    ("boolean", "boolean", "bool"),
    ("date", "date", "Date"),
    ("time", "time", "Time"),
    ("datetime", "date_time", "DateTime"),
    ("timestamp", "timestamp_with_time_zone", "DateTimeUtc"),
    ("binary", "blob", "Vec<u8>"),
    ("json", "json", "Json"),
    ("uuid", "uuid", "Uuid"),
];

const MODIFIERS: [&str; 6] = [
    "not_null",
    "null",
    "unique",
    "index",
    "default",
    "foreign_key",
];

#[derive(Default)]
pub(super) struct Field {
    pub(super) name: String,
    pub(super) helper: &'static str,
    pub(super) ty: Type,
    pub(super) is_required: bool,
    pub(super) is_unique: bool,
    pub(super) is_indexed: bool,
    /// As a Rust literal.
    pub(super) default: Option<String>,
    /// The table whose `id` it refers to.
    pub(super) reference: Option<String>,
}

pub(super) fn is_plain(name: &str) -> bool {
    (1..=60).contains(&name.len()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// Splits at each `separator` outside parentheses and quotes.
fn split(text: &str, separator: char) -> Result<Vec<&str>, String> {
    let (mut parts, mut start, mut depth, mut quote) = (Vec::new(), 0, 0_usize, None);
    for (at, c) in text.char_indices() {
        match (c, quote) {
            (_, Some(open)) => quote = Some(open).filter(|_| c != open),
            ('\'' | '"', _) if text[..at].trim_end().ends_with('(') => quote = Some(c),
            ('(', _) => depth += 1,
            (')', _) => depth = depth.checked_sub(1).ok_or("a `)` closes nothing")?,
            _ if c == separator && depth == 0 => {
                parts.push(text[std::mem::replace(&mut start, at + 1)..at].trim())
            }
            _ => {}
        }
    }
    parts.push(text[start..].trim());
    if depth == 0 {
        Ok(parts)
    } else {
        Err("a `(` or a quote is not closed".to_owned())
    }
}

pub(super) fn parse(text: &str) -> Result<Vec<Field>> {
    let mut fields = Vec::<Field>::new();
    for written in split(text, ',')
        .map_err(|why| Error::bad_request(format!("the fields: {why}")))?
        .into_iter()
        .filter(|it| !it.is_empty())
    {
        let field = Field::parse(written).and_then(|field| {
            match fields
                .iter()
                .any(|it| it.name.eq_ignore_ascii_case(&field.name))
            {
                true => Err("the name is there twice".to_owned()),
                false => Ok(field),
            }
        });
        fields.push(
            field.map_err(|why| Error::bad_request(format!("the field {written:?}: {why}")))?,
        );
    }
    Ok(fields)
}

impl Field {
    fn parse(written: &str) -> Result<Self, String> {
        let parts = split(written, ':')?;
        let (mut field, mut typed, mut default) = (
            Self {
                name: parts[0].to_owned(),
                ..Self::default()
            },
            None,
            None,
        );
        if !is_plain(&field.name) {
            return Err("a name is up to 60 letters, digits and `_`".to_owned());
        }
        for part in &parts[1..] {
            let (word, argument) = part
                .strip_suffix(')')
                .and_then(|it| it.split_once('('))
                .unwrap_or((part, ""));
            // Yii's spellings work too.
            match (
                &*word.to_snake_case().replace("date_time", "datetime"),
                argument.trim(),
            ) {
                ("not_null", "") => field.is_required = true,
                ("null", "") => field.is_required = false,
                ("unique", "") => field.is_unique = true,
                ("index", "") => field.is_indexed = true,
                ("default" | "default_value", value) => default = Some(unquoted(value)),
                ("foreign_key", "") => {
                    field.reference = Some(
                        field
                            .name
                            .strip_suffix("_id")
                            .unwrap_or(&field.name)
                            .to_owned(),
                    )
                }
                ("foreign_key", table) => field.reference = Some(table.to_owned()),
                (word, arguments) => match TYPES.iter().find(|it| it.0 == word) {
                    Some(found) if typed.is_none() => typed = Some((found, arguments)),
                    Some(_) => return Err("it has two types".to_owned()),
                    None => {
                        let mistake =
                            Mistake::new(&Origin::new(*part), "there is no such type or modifier");
                        return Err(mistake
                            .suggest_or_list(word, TYPES.iter().map(|it| it.0).chain(MODIFIERS))
                            .to_string());
                    }
                },
            }
        }
        let ((_, helper, rust), arguments) = match (typed, &field.reference) {
            (_, Some(table)) if !is_plain(table) => {
                return Err("`foreign_key` takes the name of a table".to_owned());
            }
            // MySQL wants the same type as the key, which in a generated table is this one.
            (None | Some((("integer", ..), _)), Some(_)) => (&TYPES[4], ""),
            (typed, _) => typed.unwrap_or((&TYPES[0], "")),
        };
        let numbers: Result<Vec<u32>, _> = super::items(arguments).map(str::parse).collect();
        (field.helper, field.ty) = (helper, Type::of(rust));
        (field.ty.size, field.ty.scale) = match (*helper, numbers.as_deref()) {
            ("string_len", Ok([])) => (Some(255), 0),
            ("string_len", Ok(&[size @ 1..=16_000])) => (Some(size), 0),
            ("decimal_len", Ok([])) => (Some(10), 2),
            ("decimal_len", Ok(&[size @ 1..=28])) => (Some(size), 0),
            ("decimal_len", Ok(&[size @ 1..=28, scale])) if scale <= size => (Some(size), scale),
            (_, Ok([])) => (None, 0),
            _ => return Err("the sizes are `string(LENGTH)` up to 16000 and `decimal(DIGITS, AFTER_POINT)` up to 28".to_owned()),
        };
        field.default = default
            .map(|value| {
                field
                    .literal(value)
                    .ok_or("the default does not fit the type")
            })
            .transpose()?;
        Ok(field)
    }

    fn literal(&self, value: &str) -> Option<String> {
        match self.ty.rust {
            "bool" if !["0", "1", "true", "false"].contains(&value) => None,
            "Decimal" => Type::of("f64").expression(value),
            "i16" => value.parse::<i16>().ok().map(|it| it.to_string()),
            "i32" => value.parse::<i32>().ok().map(|it| it.to_string()),
            "i64" => value.parse::<i64>().ok().map(|it| format!("{it}_i64")),
            _ => self.ty.expression(value),
        }
    }
}

fn unquoted(value: &str) -> &str {
    ['\'', '"']
        .iter()
        .find_map(|quote| value.strip_prefix(*quote)?.strip_suffix(*quote))
        .unwrap_or(value)
}
