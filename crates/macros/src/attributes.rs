//! The attributes of a form or a record, and what both implement for them.

use heck::ToShoutySnakeCase;
use proc_macro2::{TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{
    Expr, Field, Ident, ItemStruct, LitBool, LitStr, Meta, Path, Result, Token, Type, parse_quote,
};

use crate::{place_of, value_of};

pub(crate) struct Attribute {
    pub(crate) field: Ident,
    ty: Type,
    label: Option<LitStr>,
    hint: Option<LitStr>,
    default: Option<Expr>,
    pub(crate) is_secret: Option<bool>,
    has_derived_rules: bool,
}

/// The words at the top level of each `#[name(...)]`, and the tokens between them.
pub(crate) fn tokens_in(attributes: &[syn::Attribute], name: &str) -> Vec<TokenTree> {
    let lists = attributes
        .iter()
        .filter_map(|attribute| match &attribute.meta {
            Meta::List(list) if list.path.is_ident(name) => Some(list.tokens.clone()),
            _ => None,
        });
    lists.flatten().collect()
}

pub(crate) fn mentions(attributes: &[syn::Attribute], name: &str, word: &str) -> bool {
    let is_word = |token: &TokenTree| matches!(token, TokenTree::Ident(it) if it == word);
    tokens_in(attributes, name).iter().any(is_word)
}

/// Takes these traits out of a struct's derives.
pub(crate) fn underive(item: &mut ItemStruct, traits: &[&str]) -> Result<()> {
    for attribute in item
        .attrs
        .iter_mut()
        .filter(|it| it.path().is_ident("derive"))
    {
        let paths = attribute.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated)?;
        let is_kept = |path: &&Path| {
            path.segments
                .last()
                .is_none_or(|last| traits.iter().all(|name| last.ident != name))
        };
        let kept = paths.iter().filter(is_kept);
        *attribute = parse_quote!(#[derive(#(#kept),*)]);
    }
    Ok(())
}

/// Reads the attributes out of `fields`. Each loses its `#[attribute]` even if one has a mistake.
pub(crate) fn take_all<'f>(fields: impl Iterator<Item = &'f mut Field>) -> Result<Vec<Attribute>> {
    fields
        .filter_map(Attribute::take)
        .collect::<Vec<_>>()
        .into_iter()
        .collect()
}

/// Lets `#[derive(Validate)]` find its crate in an application that does not name it.
pub(crate) fn route_validator(item: &mut ItemStruct) {
    if mentions(&item.attrs, "derive", "Validate") && !mentions(&item.attrs, "validate", "crate") {
        item.attrs
            .push(parse_quote!(#[validate(crate = "::yiron::validator")]));
    }
}

impl Attribute {
    fn take(field: &mut Field) -> Option<Result<Self>> {
        let is_skipped = ["skip", "skip_serializing"].map(|it| mentions(&field.attrs, "serde", it));
        let mut attribute = Self {
            field: field.ident.clone()?,
            ty: field.ty.clone(),
            label: None,
            hint: None,
            default: None,
            is_secret: is_skipped.contains(&true).then_some(true),
            has_derived_rules: field.attrs.iter().any(|it| it.path().is_ident("validate")),
        };
        let own: Vec<_> = field
            .attrs
            .extract_if(.., |it| it.path().is_ident("attribute"))
            .collect();
        let read = own.iter().try_for_each(|own| {
            own.parse_nested_meta(|option| {
                match option.path.get_ident().map(Ident::to_string).as_deref() {
                    Some("label") => attribute.label = Some(option.value()?.parse()?),
                    Some("hint") => attribute.hint = Some(option.value()?.parse()?),
                    Some("default") => attribute.default = Some(option.value()?.parse()?),
                    Some("secret") if option.input.peek(Token![=]) => {
                        attribute.is_secret = Some(option.value()?.parse::<LitBool>()?.value);
                    }
                    Some("secret") => attribute.is_secret = Some(true),
                    _ => {
                        return Err(option.error("expected `label`, `hint`, `default` or `secret`"));
                    }
                }
                Ok(())
            })
        });
        Some(read.map(|()| attribute))
    }

    pub(crate) fn name(&self) -> String {
        self.field.unraw().to_string()
    }

    /// `field: value`, for a new model.
    pub(crate) fn blank(&self) -> TokenStream {
        let standard = || quote_spanned!(self.ty.span()=> ::core::default::Default::default());
        let (field, value) = (
            &self.field,
            self.default.as_ref().map_or_else(standard, value_of),
        );
        quote!(#field: #value)
    }

    fn info(&self) -> TokenStream {
        let Self {
            label,
            hint,
            is_secret,
            has_derived_rules,
            ..
        } = self;
        let (name, label, hint, is_secret) =
            (self.name(), option(label), option(hint), option(is_secret));
        quote!(::yiron::__private::AttributeInfo {
            name: ::std::borrow::Cow::Borrowed(#name),
            label: #label,
            hint: #hint,
            is_secret: #is_secret,
            has_derived_rules: #has_derived_rules,
        })
    }

    fn constant(&self) -> TokenStream {
        let name = self.name();
        let constant = format_ident!("{}", name.to_shouty_snake_case());
        let doc = format!("The attribute `{name}`.");
        quote! {
            #[doc = #doc]
            pub const #constant: ::yiron::__private::Attribute<Self> =
                ::yiron::__private::Attribute::new(#name);
        }
    }
}

fn option(value: &Option<impl quote::ToTokens>) -> TokenStream {
    match value {
        Some(value) => quote!(::core::option::Option::Some(#value)),
        None => quote!(::core::option::Option::None),
    }
}

/// The constants of the attributes.
pub(crate) fn constants(attributes: &[Attribute]) -> TokenStream {
    attributes.iter().map(Attribute::constant).collect()
}

/// The definition of a class with these attributes and relations, before its rules.
pub(crate) fn base_definition(attributes: &[Attribute], relations: &[String]) -> TokenStream {
    let infos = attributes.iter().map(Attribute::info);
    quote!(::yiron::__private::Definition::new(::std::vec![#(#infos),*], &[#(#relations),*]))
}

/// The methods of `AnyModel` that reach the fields of the struct at `data`.
pub(crate) fn access(attributes: &[Attribute], data: &TokenStream) -> TokenStream {
    let arms = |borrow: TokenStream| {
        let arms = attributes
            .iter()
            .enumerate()
            .map(|(position, Attribute { field, ty, .. })| {
                let slot = quote_spanned!(ty.span()=> #borrow #data.#field);
                quote!(#position => ::core::option::Option::Some(#slot),)
            });
        quote!(match position { #(#arms)* _ => ::core::option::Option::None })
    };
    let (shared, unique) = (arms(quote!(&)), arms(quote!(&mut)));
    quote! {
        fn slot(&self, position: usize) -> ::core::option::Option<&dyn ::yiron::__private::Slot> {
            #shared
        }

        fn slot_mut(&mut self, position: usize) -> ::core::option::Option<&mut dyn ::yiron::__private::Slot> {
            #unique
        }

        fn derived_errors(&self) -> ::core::option::Option<::yiron::__private::ValidationErrors> {
            #[allow(unused_imports, reason = "only a struct without `Validate` needs it")]
            use ::yiron::__private::DerivedFallback as _;
            ::yiron::__private::Derived(&#data).errors()
        }
    }
}

/// What every model class has. `definition` makes its definition, `methods` are the rest of `AnyModel`.
pub(crate) fn model(name: &Ident, definition: &TokenStream, methods: &TokenStream) -> TokenStream {
    let place = place_of(name);
    quote! {
        const _: () = {
            use ::yiron::__private as __p;

            static DEFINITION: ::std::sync::LazyLock<::std::sync::Arc<__p::Definition>> =
                ::std::sync::LazyLock::new(|| ::std::sync::Arc::new(#definition));

            __p::inventory::submit!(__p::ModelRegistration(#place, || &DEFINITION));

            impl __p::AnyModel for #name {
                fn definition(&self) -> &::std::sync::Arc<__p::Definition> {
                    &DEFINITION
                }

                #methods
            }

            impl ::core::fmt::Debug for #name {
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    __p::debug_model(self, ::core::stringify!(#name), f)
                }
            }

            impl __p::serde::Serialize for #name {
                fn serialize<S: __p::serde::Serializer>(&self, serializer: S) -> ::core::result::Result<S::Ok, S::Error> {
                    __p::serialize_model(self, serializer)
                }
            }
        };
    }
}
