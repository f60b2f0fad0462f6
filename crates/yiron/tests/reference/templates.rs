//! The functions, filters and tests in `templates.md`.

use std::collections::{BTreeMap, BTreeSet};

use syn::Expr;
use syn::visit::{self, Visit};

use crate::source::{Source, string, strings};
use crate::{assert_none, pages, site};

type Arguments = BTreeSet<String>;

/// The names in the tables whose first header is one of `kinds`, each with its arguments.
fn listed(kinds: &[&str]) -> BTreeMap<String, Arguments> {
    let sections = pages::sections("templates.md");
    let rows = sections.iter().flat_map(|section| &section.rows);
    let mut all = BTreeMap::new();
    for row in rows.filter(|row| kinds.contains(&row.kind.as_str())) {
        for name in pages::quoted(&row.cells[0]) {
            let arguments = pages::quoted(&row.cells[1]).into_iter();
            all.insert(name.to_owned(), arguments.map(str::to_owned).collect());
        }
    }
    all
}

/// The pairs that start with a name, such as `("url", url)`.
#[derive(Default)]
struct Pairs(Vec<(String, Expr)>);

impl Visit<'_> for Pairs {
    fn visit_expr_tuple(&mut self, pair: &syn::ExprTuple) {
        if let [name, value] = Vec::from_iter(&pair.elems)[..] {
            self.0.extend(string(name).map(|it| (it, value.clone())));
        }
    }
}

/// The arguments that a function asks for by name, itself or through `with_route` or a closure.
struct Asked<'s>(&'s Source, Arguments);

impl Asked<'_> {
    fn visit_function(&mut self, name: &syn::Ident) {
        let files = self.0.0.iter().filter(|(name, _)| {
            (name.starts_with("web/views/") && !name.ends_with("/mail.rs"))
                || *name == "web/widgets/call.rs"
        });
        for item in files.flat_map(|(_, file)| &file.syntax.items) {
            match item {
                syn::Item::Fn(it) if it.sig.ident == *name => self.visit_block(&it.block),
                _ => {}
            }
        }
    }
}

impl Visit<'_> for Asked<'_> {
    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        if call.method == "get" || call.method == "must_get" {
            self.1.extend(call.args.iter().filter_map(string));
        }
        visit::visit_expr_method_call(self, call);
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        if let Expr::Path(function) = &*call.func {
            let name = &function.path.segments.last().unwrap().ident;
            match name.to_string().as_str() {
                "only" | "attributes" | "given" => {
                    self.1.extend(call.args.iter().flat_map(strings))
                }
                "with_route" => self.visit_function(name),
                _ => {}
            }
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_pat(&mut self, pattern: &syn::Pat) {
        if let syn::Pat::Lit(it) = pattern {
            self.1.extend(string(&Expr::Lit(it.clone())));
        }
        visit::visit_pat(self, pattern);
    }
}

/// What the views' constants or functions of these names register.
fn registered(tables: &[&str]) -> BTreeMap<String, Arguments> {
    let (source, mut pairs) = (Source::get(), Pairs::default());
    let files = source.0.iter().filter(|it| it.0.starts_with("web/views/"));
    for item in files.flat_map(|(_, file)| &file.syntax.items) {
        match item {
            syn::Item::Const(it) if tables.iter().any(|name| it.ident == name) => {
                pairs.visit_item(item);
            }
            syn::Item::Fn(it) if tables.iter().any(|name| it.sig.ident == name) => {
                pairs.visit_item(item);
            }
            _ => {}
        }
    }
    let with_arguments = pairs.0.into_iter().map(|(name, code)| {
        // A format has the name of its argument in place of code.
        let mut asked = Asked(&source, string(&code).into_iter().collect());
        match &code {
            Expr::Path(it) => asked.visit_function(&it.path.segments.last().unwrap().ident),
            other => asked.visit_expr(other),
        }
        asked.1.remove("");
        (name, asked.1)
    });
    with_arguments.collect()
}

#[test]
fn the_frameworks_own_are_listed_with_their_arguments() {
    let mut differences = Vec::new();
    for (kind, tables) in [
        ("Function", &["FUNCTIONS", "functions"][..]),
        ("Filter", &["FILTERS"]),
        ("Format", &["FORMATS"]),
    ] {
        let (listed, registered) = (listed(&[kind]), registered(tables));
        for name in BTreeSet::from_iter(listed.keys().chain(registered.keys())) {
            let (listed, actual) = (listed.get(name), registered.get(name));
            if listed != actual {
                differences.push(format!("{kind} `{name}` has {actual:?}, not {listed:?}"));
            }
        }
    }
    assert_none(&differences);
}

#[test]
fn a_template_with_every_listed_name_passes_the_boot_check() {
    let mut text = String::new();
    for (kinds, before, after) in [
        (&["Function", "Tera function"][..], "", "()"),
        (&["Filter", "Format", "Tera filter"], "a | ", ""),
        (&["Tera test"], "a is ", ""),
    ] {
        let names = listed(kinds).into_keys();
        text.extend(names.map(|name| format!("{{{{ {before}{name}{after} }}}}\n")));
    }
    let (builder, _folder) = site::with_views(&[("all".to_owned(), text)]);
    builder.build().unwrap();
}

/// Tera does not tell its names, but with each listed one known, equal numbers leave none out.
#[test]
fn as_many_of_teras_own_are_listed_as_it_has() {
    let engine = format!("{:?}", tera::Tera::new());
    for kind in ["function", "filter", "test"] {
        let count = listed(&[&format!("Tera {kind}")]).len();
        assert!(
            engine.contains(&format!("{kind}s: {count},")),
            "templates.md lists {count} {kind}s of {engine}"
        );
    }
}
