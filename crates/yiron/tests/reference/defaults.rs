//! Finds in the source the keys that are read, and their defaults.
//!
//! A default that is written in none of the ways known here needs a comment in its cell of the
//! reference: `<!-- web/captcha/picture.rs: length.map_or( -->` names the code that it follows.

use std::collections::{BTreeMap, BTreeSet};

use syn::parse::ParseStream;
use syn::visit::{self, Visit};
use syn::{Expr, Token};
use yiron::{Value, json};

use crate::source::{File, Source, option, string, strings, type_name};

#[derive(Default)]
pub struct Found {
    /// By the type that reads the key, and the key.
    pub defaults: BTreeMap<(String, String), Value>,
    /// The keys that are taken out of a table before its class sees it, each with its file.
    pub removed: BTreeSet<(String, String)>,
    /// The types that implement `Component` by hand.
    pub components: BTreeSet<String>,
}

pub fn find(source: &Source) -> Found {
    let mut found = Found::default();
    for (name, file) in &source.0 {
        let mut finder = Finder {
            source,
            name,
            file,
            owner: String::new(),
            is_default: false,
            mapped: Vec::new(),
            found: &mut found,
        };
        finder.visit_file(&file.syntax);
    }
    found
}

struct Finder<'a> {
    source: &'a Source,
    name: &'a str,
    file: &'a File,
    owner: String,
    /// Whether this is inside an `impl Default`.
    is_default: bool,
    /// The keys of the `["a", "b"].map(...)` that this is inside.
    mapped: Vec<String>,
    found: &'a mut Found,
}

impl Finder<'_> {
    fn value(&self, expression: &Expr) -> Option<Value> {
        self.source.evaluate(self.file, expression)
    }

    fn note(&mut self, key: Option<String>, value: Option<Value>) {
        if let (Some(key), Some(value)) = (key, value.filter(|it| *it != "")) {
            self.found.defaults.insert((self.owner.clone(), key), value);
        }
    }

    /// The `struct Name { key: Type = default, }` in `widget!`.
    fn widget(&mut self, input: ParseStream) -> syn::Result<()> {
        input.call(syn::Attribute::parse_outer)?;
        input.parse::<Token![struct]>()?;
        self.owner = input.parse::<syn::Ident>()?.to_string();
        let fields;
        syn::braced!(fields in input);
        while !fields.is_empty() {
            let field = fields.call(syn::Field::parse_named)?;
            fields.parse::<Token![=]>()?;
            let mut value = self.value(&fields.parse()?).filter(|it| *it != "");
            fields.parse::<Token![,]>()?;
            if type_name(&field.ty) == "Attributes" {
                value = value.map(|class| json!({ "class": class }));
            }
            self.note(field.ident.map(|it| it.to_string()), value);
        }
        Ok(())
    }
}

impl Visit<'_> for Finder<'_> {
    fn visit_item_struct(&mut self, item: &syn::ItemStruct) {
        self.owner = item.ident.to_string();
        let has_defaults = option(&item.attrs, "serde", "default").is_some();
        for field in &item.fields {
            let value = match option(&field.attrs, "config", "default") {
                Some(Some(default)) => self.value(&default),
                None if !has_defaults => None,
                _ => self.source.default_of(&type_name(&field.ty)),
            };
            self.note(field.ident.as_ref().map(ToString::to_string), value);
        }
    }

    fn visit_item_macro(&mut self, item: &syn::ItemMacro) {
        if item.mac.path.is_ident("widget") {
            let read = |input: ParseStream| self.widget(input);
            item.mac.parse_body_with(read).unwrap();
        }
    }

    fn visit_item_impl(&mut self, item: &syn::ItemImpl) {
        let implemented = item.trait_.as_ref().and_then(|it| it.1.segments.last());
        let is = |name: &str| implemented.is_some_and(|it| it.ident == name);
        (self.owner, self.is_default) = (type_name(&item.self_ty), is("Default"));
        // The default formatter is the one outside any application.
        self.is_default &= self.owner != "Formatter";
        if is("Component") {
            self.found.components.insert(self.owner.clone());
        }
        visit::visit_item_impl(self, item);
        (self.owner, self.is_default) = Default::default();
    }

    fn visit_field_value(&mut self, field: &syn::FieldValue) {
        if let (true, syn::Member::Named(key)) = (self.is_default, &field.member) {
            self.note(Some(key.to_string()), self.value(&field.expr));
        }
        visit::visit_field_value(self, field);
    }

    /// `CookieSettings::plan(plan, "key", "name")`.
    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        if let Expr::Path(function) = &*call.func
            && function.path.segments[0].ident == "CookieSettings"
            && let [_, key, name] = Vec::from_iter(&call.args)[..]
        {
            self.note(string(key), Some(json!({ "name": string(name) })));
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        let method = call.method.to_string();
        match (method.as_str(), &Vec::from_iter(&call.args)[..]) {
            ("optional" | "path", [key, default]) => self.note(string(key), self.value(default)),
            ("object_or", [key]) => {
                let class = call.turbofish.as_ref().and_then(|it| it.args.last());
                if let Some(syn::GenericArgument::Type(class)) = class {
                    self.note(string(key), Some(type_name(class).into()));
                }
            }
            ("remove", [key]) if is_config(&call.receiver) => {
                let keys = string(key).map_or_else(|| self.mapped.clone(), |it| vec![it]);
                let keys = keys.into_iter().map(|key| (key, self.name.to_owned()));
                self.found.removed.extend(keys);
            }
            ("map", [closure]) => {
                // `[("key", default), ...].map(|(key, default)| ...)`
                if let Expr::Array(pairs) = &*call.receiver
                    && names_default(closure)
                {
                    for pair in &pairs.elems {
                        let pair = self.value(pair).unwrap_or_default();
                        self.note(pair[0].as_str().map(str::to_owned), pair.get(1).cloned());
                    }
                }
                let outer = std::mem::replace(&mut self.mapped, strings(&call.receiver));
                visit::visit_expr_method_call(self, call);
                self.mapped = outer;
                return;
            }
            _ => {}
        }
        visit::visit_expr_method_call(self, call);
    }
}

fn is_config(expression: &Expr) -> bool {
    matches!(expression, Expr::Path(it) if it.path.is_ident("config"))
}

/// Whether it is a closure of `(_, default)`.
fn names_default(expression: &Expr) -> bool {
    let Expr::Closure(closure) = expression else {
        return false;
    };
    matches!(closure.inputs.first(), Some(syn::Pat::Tuple(pair))
        if matches!(pair.elems.last(), Some(syn::Pat::Ident(it)) if it.ident == "default"))
}
