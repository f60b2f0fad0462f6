//! From the type of a column to that of a field.

use yiron_orm::sea_orm::DbBackend;

#[derive(Clone, Default)]
pub(crate) struct Type {
    pub(crate) rust: &'static str,
    /// What `#[sea_orm(...)]` has to say about it.
    pub(crate) options: Vec<String>,
    /// The most characters, or digits.
    pub(crate) size: Option<u32>,
    /// The digits after the point.
    pub(crate) scale: u32,
    pub(crate) choices: Vec<String>,
}

impl Type {
    pub(crate) fn of(rust: &'static str) -> Self {
        Self {
            rust,
            ..Self::default()
        }
    }

    pub(super) fn read(declared: &str, choices: &str, backend: DbBackend) -> Self {
        let (sql, is_sqlite) = (declared.to_ascii_lowercase(), backend == DbBackend::Sqlite);
        let inside = declared
            .split_once('(')
            .and_then(|it| it.1.rsplit_once(')'))
            .map_or("", |it| it.0);
        let mut numbers = inside.split(',').map(|it| it.trim().parse::<u32>().ok());
        let (size, scale) = (numbers.next().flatten(), numbers.next().flatten());
        let integer = |signed, unsigned| {
            if is_sqlite {
                "i64"
            } else if sql.contains("unsigned") {
                unsigned
            } else {
                signed
            }
        };
        // SeaQuery's names for SQLite end in how a value is stored.
        let word = sql
            .split(['(', ' '])
            .next()
            .unwrap_or_default()
            .trim_end_matches("_text");
        let mut ty = Self {
            choices: serde_json::from_str(choices).unwrap_or_default(),
            ..Self::default()
        };
        ty.rust = match if sql.ends_with("[]") { "array" } else { word } {
            "bool" | "boolean" => "bool",
            "tinyint" if size == Some(1) => "bool",
            "tinyint" => integer("i8", "u8"),
            "smallint" | "year" => integer("i16", "u16"),
            "int" | "integer" | "mediumint" => integer("i32", "u32"),
            "bigint" => integer("i64", "u64"),
            "decimal" | "numeric" | "real_decimal" | "real_money" => "Decimal",
            "real" if is_sqlite && scale.is_some() => "Decimal",
            "real" | "float" if !is_sqlite => "f32",
            "real" | "float" | "double" => "f64",
            "date" => "Date",
            "time" if !sql.contains("with time zone") => "Time",
            "datetime" => "DateTime",
            "timestamp" if sql.contains("without") => "DateTime",
            "timestamp" | "timestamp_with_timezone" => "DateTimeUtc",
            "json" | "jsonb" => "Json",
            "uuid"
                if backend != DbBackend::MySql && sql != "uuid"
                    || backend == DbBackend::Postgres =>
            {
                "Uuid"
            }
            "bytea" | "binary" | "varbinary" => "Vec<u8>",
            other if other.ends_with("blob") => "Vec<u8>",
            _ => "String",
        };
        match (ty.rust, word) {
            ("Decimal", _) => {
                (ty.size, ty.scale) = (size, scale.unwrap_or(0));
                // SQLite keeps a whole number as an integer in such a column.
                ty.options.extend(
                    (is_sqlite && !word.starts_with("real"))
                        .then(|| r#"select_as = "real""#.to_owned()),
                );
            }
            ("Json", "jsonb") => ty.options.push(r#"column_type = "JsonBinary""#.to_owned()),
            ("String", _)
                if !sql.ends_with("[]") && (word.contains("char") || word.ends_with("text")) =>
            {
                ty.size = size;
                let column = size.map_or("Text".to_owned(), |size| {
                    format!("String(StringLen::N({size}))")
                });
                ty.options.push(format!("column_type = {column:?}"));
            }
            ("String", "enum") if backend == DbBackend::MySql => {
                let inside = inside
                    .strip_prefix('\'')
                    .and_then(|it| it.strip_suffix('\''))
                    .unwrap_or(inside);
                ty.choices = inside
                    .split("','")
                    .map(|it| it.replace("''", "'"))
                    .collect();
            }
            // Any other type is read and written as its text.
            ("String", _) => ty.options.push(match backend {
                DbBackend::Postgres => format!(r#"select_as = "text", save_as = {declared:?}"#),
                DbBackend::MySql => r#"select_as = "char""#.to_owned(),
                _ => r#"select_as = "text""#.to_owned(),
            }),
            _ => {}
        }
        ty
    }

    /// The rule that a value of it has to pass.
    pub(crate) fn rule(&self) -> String {
        match (self.rust, self.size) {
            _ if !self.choices.is_empty() => format!("one_of({:?})", self.choices),
            ("String", Some(size)) => format!("string().max({size})"),
            ("String", None) => "string()".to_owned(),
            // Up to here an `f64` holds the limit exactly.
            ("Decimal", Some(size @ ..=15)) if self.scale < size => {
                let limit = format!(
                    "{}.{:0<1}",
                    "9".repeat((size - self.scale) as usize),
                    "9".repeat(self.scale as usize)
                );
                format!("number().min(-{limit}).max({limit})")
            }
            ("Decimal" | "f32" | "f64", _) => "number()".to_owned(),
            ("bool", _) => "boolean()".to_owned(),
            ("Date", _) => "date()".to_owned(),
            ("Time", _) => "time()".to_owned(),
            ("DateTime" | "DateTimeUtc", _) => "datetime()".to_owned(),
            _ if self.is_integer() => "integer()".to_owned(),
            _ => "safe()".to_owned(),
        }
    }

    pub(crate) fn is_integer(&self) -> bool {
        self.rust.starts_with(['i', 'u'])
    }

    /// A value as a Rust expression of this type, if it is one.
    pub(crate) fn expression(&self, value: &str) -> Option<String> {
        match self.rust {
            "String" => Some(format!("{value:?}")),
            "bool" => Some(matches!(&*value.to_ascii_lowercase(), "1" | "true" | "t").to_string()),
            "f32" | "f64" => Some(format!(
                "{:?}",
                value.parse::<f64>().ok().filter(|it| it.is_finite())?
            )),
            "Decimal" => {
                let (whole, fraction) = value.split_once('.').unwrap_or((value, ""));
                Some(format!(
                    "Decimal::new({}, {})",
                    [whole, fraction].concat().parse::<i64>().ok()?,
                    fraction.len()
                ))
            }
            _ => value
                .parse::<i64>()
                .ok()
                .filter(|_| self.is_integer())
                .map(|it| it.to_string()),
        }
    }
}
