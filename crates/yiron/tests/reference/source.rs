//! The framework's source, and the values of its simpler expressions.

use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::visit::Visit;
use syn::{BinOp, Expr, Item, Lit, Token};
use yiron::{Value, json};

const CRATES: [&str; 8] = [
    "console", "core", "crud", "debug", "gii", "orm", "slug", "web",
];

/// Every file, by a name such as `web/cookies.rs`.
pub struct Source(pub BTreeMap<String, File>);

pub struct File {
    text: String,
    pub syntax: syn::File,
    pub constants: BTreeMap<String, Expr>,
}

impl Source {
    pub fn get() -> Rc<Self> {
        thread_local!(static SOURCE: Rc<Source> = Rc::new(Source::read()));
        SOURCE.with(Rc::clone)
    }

    fn read() -> Self {
        let mut source = Self(BTreeMap::new());
        for name in CRATES {
            let crates = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
            source.add(&crates.join(name).join("src"), name);
        }
        source
    }

    fn add(&mut self, path: &Path, name: &str) {
        if path.is_dir() {
            for entry in std::fs::read_dir(path).unwrap().map(Result::unwrap) {
                let name = format!("{name}/{}", entry.file_name().display());
                self.add(&entry.path(), &name);
            }
        } else if name.ends_with(".rs") {
            let text = crate::pages::text(path);
            let syntax = syn::parse_file(&text).unwrap();
            let mut constants = Constants::default();
            constants.visit_file(&syntax);
            let file = File {
                text,
                syntax,
                constants: constants.0,
            };
            self.0.insert(name.to_owned(), file);
        }
    }

    /// The value of a file's constant, or of the expression that first follows some of its code.
    pub fn hinted(&self, (file, code): (&str, &str)) -> Option<Value> {
        let file = self.0.get(file)?;
        if let Some(constant) = file.constants.get(code) {
            return self.evaluate(file, constant);
        }
        // Spaces do not count, so that rustfmt can break the lines as it likes.
        let letters = file.text.char_indices();
        let letters: Vec<_> = letters.filter(|it| !it.1.is_whitespace()).collect();
        let code: Vec<_> = code.chars().filter(|it| !it.is_whitespace()).collect();
        let mut windows = letters.windows(code.len() + 1);
        let found = windows.find(|it| code.iter().zip(*it).all(|(a, b)| *a == b.1))?;
        let rest = &file.text[found[code.len()].0..];
        let mut ends = rest.match_indices([',', ';', ')', '&', '}']).take(20);
        let expression = ends.find_map(|(end, _)| syn::parse_str(&rest[..end]).ok())?;
        self.evaluate(file, &expression)
    }

    /// An expression as config would have it, if it is a literal in some wrapping.
    pub fn evaluate(&self, file: &File, expression: &Expr) -> Option<Value> {
        let value = |inner: &Expr| self.evaluate(file, inner);
        match expression {
            Expr::Lit(it) => match &it.lit {
                Lit::Str(it) => Some(it.value().into()),
                Lit::Int(it) => Some(it.base10_parse::<u64>().ok()?.into()),
                Lit::Bool(it) => Some(it.value.into()),
                _ => None,
            },
            Expr::Binary(it) => {
                let (left, right) = (value(&it.left)?.as_u64()?, value(&it.right)?.as_u64()?);
                match it.op {
                    BinOp::Shl(_) => Some(json!(left << right)),
                    BinOp::Mul(_) => Some(json!(left * right)),
                    _ => None,
                }
            }
            Expr::Closure(it) => value(&it.body),
            Expr::Tuple(it) => it.elems.iter().map(value).collect(),
            Expr::Array(it) => it.elems.iter().map(value).collect(),
            Expr::Macro(it) if it.mac.path.is_ident("vec") => {
                let items = Punctuated::<Expr, Token![,]>::parse_terminated;
                let items = items.parse2(it.mac.tokens.clone()).ok()?;
                items.iter().map(value).collect()
            }
            Expr::Call(it) if it.args.len() == 1 => value(&it.args[0]),
            Expr::MethodCall(it) => match it.method.to_string().as_str() {
                "to_owned" | "into" => value(&it.receiver),
                // How a `NonZero` is written without unwrapping: from its `MIN`.
                "saturating_add" => Some(json!(1 + value(&it.args[0])?.as_u64()?)),
                _ => None,
            },
            Expr::Path(it) => {
                let names = it.path.segments.iter().map(|it| it.ident.to_string());
                match &names.collect::<Vec<_>>()[..] {
                    [name] => self.constant(file, name),
                    [kind, name] if name.starts_with(char::is_uppercase) => {
                        Some(self.variant(kind, name))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// That of the file, or else the only one of that name.
    fn constant(&self, file: &File, name: &str) -> Option<Value> {
        let has = |file: &&File| file.constants.contains_key(name);
        let mut all = self.0.values().filter(has);
        let file = Some(file)
            .filter(has)
            .or_else(|| all.next().filter(|_| all.next().is_none()))?;
        self.evaluate(file, &file.constants[name])
    }

    fn variants(&self, kind: &str) -> impl Iterator<Item = &syn::Variant> {
        let items = self.0.values().flat_map(|file| &file.syntax.items);
        let enums = items.filter_map(move |item| match item {
            Item::Enum(it) if it.ident == kind => Some(&it.variants),
            _ => None,
        });
        enums.flatten()
    }

    /// The name of a variant in config. One that is all capitals, as `Tz::UTC`, stays so.
    fn variant(&self, kind: &str, name: &str) -> Value {
        let variant = self.variants(kind).find(|it| it.ident == name);
        let renamed = variant.and_then(|it| option(&it.attrs, "serde", "rename")?);
        match renamed {
            Some(Expr::Lit(syn::ExprLit {
                lit: Lit::Str(name),
                ..
            })) => name.value().into(),
            _ if name.to_uppercase() == name => name.into(),
            _ => name.to_lowercase().into(),
        }
    }

    /// `Default::default()` of a type, unless it is empty.
    pub fn default_of(&self, kind: &str) -> Option<Value> {
        let is_default =
            |it: &&syn::Variant| it.attrs.iter().any(|it| it.path().is_ident("default"));
        match self.variants(kind).find(is_default) {
            Some(variant) => Some(self.variant(kind, &variant.ident.to_string())),
            None => (kind == "bool").then_some(false.into()),
        }
    }
}

/// Whether there is a `#[attribute(name)]`, and its value if it is `name = value`.
pub fn option(attributes: &[syn::Attribute], attribute: &str, name: &str) -> Option<Option<Expr>> {
    let lists = attributes.iter().filter(|it| it.path().is_ident(attribute));
    let parser = Punctuated::<syn::Meta, Token![,]>::parse_terminated;
    let mut options = lists.flat_map(|it| it.parse_args_with(parser).unwrap_or_default());
    let found = options.find(|it| it.path().is_ident(name))?;
    Some(found.require_name_value().ok().map(|it| it.value.clone()))
}

/// The last name in the path of a type.
pub fn type_name(kind: &syn::Type) -> String {
    match kind {
        syn::Type::Path(it) => it.path.segments.last().unwrap().ident.to_string(),
        _ => String::new(),
    }
}

/// The text of a string literal.
pub fn string(expression: &Expr) -> Option<String> {
    match expression {
        Expr::Lit(syn::ExprLit {
            lit: Lit::Str(text),
            ..
        }) => Some(text.value()),
        _ => None,
    }
}

/// The string literal that an expression is, or those that it lists.
pub fn strings(expression: &Expr) -> Vec<String> {
    match expression {
        Expr::Reference(it) => strings(&it.expr),
        Expr::Array(it) => it.elems.iter().filter_map(string).collect(),
        other => Vec::from_iter(string(other)),
    }
}

#[derive(Default)]
struct Constants(BTreeMap<String, Expr>);

impl Visit<'_> for Constants {
    fn visit_item_const(&mut self, item: &syn::ItemConst) {
        self.0.insert(item.ident.to_string(), (*item.expr).clone());
    }
}
