//! `#[controller(console)]`.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::parse::Parser;
use syn::spanned::Spanned;
use syn::{
    Attribute, Error, Expr, FnArg, Ident, ImplItemFn, ItemImpl, Lit, LitBool, LitChar, Meta, Pat,
    PatType, Result, Type,
};

use crate::controller::{action_id, check_signature, default_action, service};
use crate::value_of;

pub(crate) fn expand(
    arguments: TokenStream,
    block: &ItemImpl,
    methods: &[ImplItemFn],
    behaviors: Option<TokenStream>,
) -> Result<TokenStream> {
    let (ty, ids, mut settings) = (
        &block.self_ty,
        Vec::from_iter(methods.iter().map(action_id)),
        Vec::new(),
    );
    let parser = syn::meta::parser(|option| {
        if option.path.is_ident("default_action") {
            settings.push(default_action(&option, Some(&ids))?);
        } else if option.path.is_ident("bootstrap") {
            let runs: LitBool = option.value()?.parse()?;
            settings.push(quote!(.bootstrap(#runs)));
        } else if !option.path.is_ident("console") {
            return Err(option
                .error("`#[controller(console)]` also takes `default_action` and `bootstrap`"));
        }
        Ok(())
    });
    parser.parse2(arguments)?;
    let commands = methods
        .iter()
        .map(|method| command(ty, method))
        .collect::<Result<Vec<_>>>()?;
    let extend = quote_spanned!(ty.span()=> .extend::<#ty>);
    Ok(quote! {
        const _: () = {
            fn __extend(class: ::yiron::__private::Class) -> ::yiron::__private::Class {
                ::yiron::__private::console::ConsoleClass::start() #(#settings)* #behaviors #(#commands)* #extend(class)
            }
            ::yiron::__private::inventory::submit! {
                ::yiron::__private::Extension(::core::any::TypeId::of::<#ty>, __extend)
            }
        };
    })
}

fn docs(attributes: &[Attribute]) -> String {
    let lines = attributes
        .iter()
        .filter_map(|attribute| match &attribute.meta {
            Meta::NameValue(doc) if doc.path.is_ident("doc") => text_of(&doc.value),
            _ => None,
        });
    lines
        .map(|line| line.strip_prefix(' ').unwrap_or(&line).to_owned())
        .collect::<Vec<_>>()
        .join("\n")
}

fn text_of(expression: &Expr) -> Option<String> {
    match expression {
        Expr::Lit(syn::ExprLit {
            lit: Lit::Str(text),
            ..
        }) => Some(text.value()),
        _ => None,
    }
}

fn is_named(ty: &Type, name: &str) -> bool {
    matches!(ty, Type::Path(it) if it.path.segments.last().is_some_and(|it| it.ident == name))
}

fn command(ty: &Type, method: &ImplItemFn) -> Result<TokenStream> {
    if let Some(options) = method
        .attrs
        .iter()
        .find(|it| matches!(it.meta, Meta::List(_)))
    {
        return Err(Error::new_spanned(
            options,
            "the `#[action]` of a command takes no options",
        ));
    }
    check_signature(&method.sig)?;
    let [controller, console, services, plan] = ["controller", "console", "services", "plan"]
        .map(|name| Ident::new(name, Span::mixed_site()));
    let (mut arguments, mut recipes, mut params) = (Vec::new(), Vec::new(), Params::default());
    for input in &method.sig.inputs {
        let FnArg::Typed(input) = input else { continue };
        arguments.push(match (service(input, &plan)?, &*input.ty) {
            (Some(recipe), _) => {
                let index = syn::Index::from(recipes.len());
                recipes.push(recipe);
                quote!(#services.#index.make(#console.scope()).await?)
            }
            (_, Type::Reference(it))
                if is_named(&it.elem, "Console") && it.mutability.is_none() =>
            {
                quote!(#console)
            }
            (_, other) if matches!(other, Type::Reference(_)) || is_named(other, "Console") => {
                return Err(Error::new_spanned(
                    other,
                    "a command takes `&Console`, and owned values such as `String`",
                ));
            }
            _ => params.add(input, &console)?,
        });
    }
    let (id, help, name, params) = (
        action_id(method),
        docs(&method.attrs),
        &method.sig.ident,
        params.described,
    );
    let result = Ident::new("__result", method.sig.output.span());
    let exit = quote_spanned!(method.sig.output.span()=> ::yiron::__private::console::IntoExit::into_exit(#result));
    Ok(quote! {
        .command(#id, #help, &[#(#params),*], |#plan| {
            ::yiron::__private::console::inline_command::<#ty, _>((#(#recipes,)*), |#controller, #console, #services| {
                ::std::boxed::Box::pin(async move {
                    let #result = <#ty>::#name(#controller, #(#arguments),*).await;
                    #exit
                })
            })
        })
    })
}

/// The parameters so far, to see that a command line can tell them apart.
#[derive(Default)]
struct Params {
    described: Vec<TokenStream>,
    letters: Vec<char>,
    has_optional: bool,
    has_list: bool,
}

impl Params {
    /// Notes a parameter, and gives the expression of its value.
    fn add(&mut self, input: &PatType, console: &Ident) -> Result<TokenStream> {
        let fail = |message: &str| Err(Error::new_spanned(&input.pat, message));
        let Pat::Ident(pattern) = &*input.pat else {
            return fail("give this parameter a plain name");
        };
        let (name, ty) = (
            pattern
                .ident
                .unraw()
                .to_string()
                .trim_matches('_')
                .replace('_', "-"),
            &input.ty,
        );
        if ["help", "interactive", "color"].contains(&name.as_str()) {
            return fail("every command has an option of this name; choose another");
        }
        let attribute = |name: &str| input.attrs.iter().find(|it| it.path().is_ident(name));
        let default: Option<Expr> = attribute("default")
            .map(Attribute::parse_args)
            .transpose()?;
        let (is_option, short) = (
            attribute("option").is_some(),
            self.letter(attribute("option"))?,
        );
        let (is_list, is_flag) = (is_named(ty, "Vec"), is_option && is_named(ty, "bool"));
        let is_required = default.is_none() && !is_list && !is_flag && !is_named(ty, "Option");
        if !is_option {
            if self.has_list || (is_required && self.has_optional) {
                return fail(
                    "arguments go in this order: required ones, optional ones, one list; or mark this `#[option]`",
                );
            }
            (self.has_list, self.has_optional) = (is_list, !is_required);
        }
        let kind = format_ident!(
            "{}",
            if is_list {
                "List"
            } else if is_flag {
                "Flag"
            } else {
                "Single"
            }
        );
        let shown = default
            .as_ref()
            .map(|it| text_of(it).unwrap_or_else(|| it.to_token_stream().to_string()))
            .unwrap_or_default();
        let help = docs(&input.attrs);
        self.described.push(quote!(::yiron::__private::console::Param {
            name: #name, help: #help, default: #shown, short: #short, is_option: #is_option, is_required: #is_required,
            kind: ::yiron::__private::console::ParamKind::#kind,
        }));
        let default = match default.as_ref().map(value_of) {
            Some(value) => quote!(::core::option::Option::Some(|| #value)),
            None if is_list || is_flag => quote!(::core::option::Option::Some(
                ::core::default::Default::default
            )),
            None => quote!(::core::option::Option::None),
        };
        Ok(
            quote_spanned!(ty.span()=> ::yiron::__private::console::bind::<#ty>(#console, #name, #default)?),
        )
    }

    /// The letter in `#[option(short = 'n')]`.
    fn letter(&mut self, option: Option<&Attribute>) -> Result<TokenStream> {
        let mut short = quote!(::core::option::Option::None);
        if let Some(attribute) = option.filter(|it| !matches!(it.meta, Meta::Path(_))) {
            attribute.parse_nested_meta(|option| {
                if !option.path.is_ident("short") {
                    return Err(option.error("`#[option]` takes only `short`"));
                }
                let letter: LitChar = option.value()?.parse()?;
                if !letter.value().is_ascii_alphabetic()
                    || letter.value() == 'h'
                    || self.letters.contains(&letter.value())
                {
                    return Err(Error::new_spanned(
                        letter,
                        "choose a letter that no other option has, and not `h`",
                    ));
                }
                self.letters.push(letter.value());
                short = quote!(::core::option::Option::Some(#letter));
                Ok(())
            })?;
        }
        Ok(short)
    }
}
