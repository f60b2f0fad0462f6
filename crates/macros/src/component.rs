//! `#[derive(Component)]`.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Error, Fields, Ident, LitStr, Path, Result};

use crate::field::{self, Field};
use crate::place_of;

pub(crate) fn expand(input: &DeriveInput) -> Result<TokenStream> {
    component(input).or_else(|error| {
        if input.generics.params.is_empty() {
            Ok(stand_in(input, error))
        } else {
            Err(error)
        }
    })
}

/// The error with impls that never run, so that each use of the type is not an error too.
fn stand_in(input: &DeriveInput, error: Error) -> TokenStream {
    let (name, error) = (&input.ident, error.into_compile_error());
    quote! {
        #error
        impl ::yiron::__private::Component for #name {
            fn plan(_: &mut ::yiron::__private::Plan) -> ::yiron::__private::Recipe<Self> {
                ::yiron::__private::Recipe::broken()
            }
        }
        impl ::yiron::__private::Inject for #name {
            fn inject(_: &mut ::yiron::__private::Plan, _: &::yiron::__private::Dependency) -> ::yiron::__private::Recipe<Self> {
                ::yiron::__private::Recipe::broken()
            }
        }
    }
}

fn component(input: &DeriveInput) -> Result<TokenStream> {
    let fields = fields(input)?;
    let (settings, is_handle) = options(input)?;
    let (name, place) = (&input.ident, place_of(&input.ident));
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let [plan, object] = ["plan", "object"].map(|name| Ident::new(name, Span::mixed_site()));

    let probe = quote!(::yiron::__private::Probe::<Self>(
        ::core::marker::PhantomData
    ));
    let names = fields.iter().map(|field| &field.name);
    let recipe = field::recipe(
        &fields,
        &plan,
        &quote! {
            let mut #object = Self { #(#names),* };
            #probe.init(&mut #object).await?;
            ::core::result::Result::Ok(#object)
        },
    );
    let events = fields.iter().flat_map(Field::events);

    // A generic type has no single class, so each of its forms is registered in code.
    let registration = input.generics.params.is_empty().then(|| {
        quote! {
            ::yiron::__private::inventory::submit! {
                ::yiron::__private::Registration(::yiron::__private::Class::of::<#name>)
            }
        }
    });
    let handle = is_handle.then(|| quote_spanned! {name.span()=>
        impl #generics ::yiron::__private::Inject for #name #arguments #bounds {
            fn inject(
                plan: &mut ::yiron::__private::Plan,
                dependency: &::yiron::__private::Dependency,
            ) -> ::yiron::__private::Recipe<Self> {
                ::yiron::__private::handle::<Self>(plan, dependency)
            }

            fn is_configured(plan: &mut ::yiron::__private::Plan, dependency: &::yiron::__private::Dependency) -> bool {
                <::std::sync::Arc<Self> as ::yiron::__private::Inject>::is_configured(plan, dependency)
            }
        }
    });

    Ok(quote! {
        impl #generics ::yiron::__private::Component for #name #arguments #bounds {
            fn describe(class: ::yiron::__private::ClassBuilder<Self>) -> ::yiron::__private::ClassBuilder<Self> {
                use ::yiron::__private::ProbeFallback as _;
                let class = #probe.module(#probe.behavior(#probe.bootstrap(class)));
                class
                    .defined_at(#place, ::core::option_env!("CARGO_MANIFEST_DIR"))
                    #(.triggers::<#events>())*
                    #(#settings)*
            }

            fn plan(#plan: &mut ::yiron::__private::Plan) -> ::yiron::__private::Recipe<Self> {
                use ::yiron::__private::ProbeFallback as _;
                #recipe
            }
        }
        #handle
        #registration
    })
}

fn fields(input: &DeriveInput) -> Result<Vec<Field>> {
    if let Some(lifetime) = input.generics.lifetimes().next() {
        return Err(Error::new_spanned(
            lifetime,
            "a component owns its data, so it takes no lifetime",
        ));
    }
    match &input.data {
        Data::Struct(data) if !matches!(data.fields, Fields::Unnamed(_)) => {
            let named = data
                .fields
                .iter()
                .filter_map(|field| Some((field.ident.as_ref()?, field)));
            field::all(named.map(|(name, field)| {
                let mut attributes = field.attrs.iter();
                match attributes.find(|it| it.path().is_ident("component")) {
                    Some(it) => Err(Error::new_spanned(it, "this attribute goes on the struct")),
                    None => Field::parse(name, &field.ty, &field.attrs),
                }
            }))
        }
        _ => Err(Error::new_spanned(
            &input.ident,
            "a component is a struct with named fields, or with none",
        )),
    }
}

/// The calls on the class builder that `#[component(...)]` asks for, and whether it says `handle`.
fn options(input: &DeriveInput) -> Result<(Vec<TokenStream>, bool)> {
    let (mut calls, mut is_handle) = (Vec::new(), false);
    let mut seen = Vec::new();
    for attribute in &input.attrs {
        if field::ATTRIBUTES
            .iter()
            .any(|name| attribute.path().is_ident(name))
        {
            return Err(Error::new_spanned(
                attribute,
                "this attribute goes on a field",
            ));
        }
        if !attribute.path().is_ident("component") {
            continue;
        }
        attribute.parse_nested_meta(|option| {
            let key = option
                .path
                .get_ident()
                .map(Ident::to_string)
                .unwrap_or_default();
            if key != "implements" && seen.contains(&key) {
                return Err(option.error(format!("`{key}` is given twice")));
            }
            seen.push(key);
            if option.path.is_ident("implements") {
                if !option.input.peek(syn::token::Paren) {
                    return Err(option.error("list the traits in parentheses: `implements(Cache)`"));
                }
                let traits;
                syn::parenthesized!(traits in option.input);
                let parse = |input: syn::parse::ParseStream| {
                    input.parse::<Option<syn::Token![dyn]>>()?;
                    input.parse::<Path>()
                };
                for path in traits.parse_terminated(parse, syn::Token![,])? {
                    calls.push(quote_spanned!(path.span()=> .implements::<dyn #path>(|it| it)));
                }
            } else if option.path.is_ident("lifetime") {
                let message = "the lifetime is \"singleton\", \"request\" or \"transient\"";
                let value: LitStr = option
                    .value()?
                    .parse()
                    .map_err(|error| Error::new(error.span(), message))?;
                let variant = match value.value().as_str() {
                    "singleton" => quote!(Singleton),
                    "request" => quote!(Request),
                    "transient" => quote!(Transient),
                    _ => return Err(Error::new_spanned(value, message)),
                };
                calls.push(quote!(.lifetime(::yiron::__private::Lifetime::#variant)));
            } else if option.path.is_ident("behaviors") {
                let message = "name the function that lists them: `behaviors = Self::behaviors`";
                let function: Path = option
                    .value()
                    .and_then(|value| value.parse())
                    .map_err(|_| Error::new_spanned(&option.path, message))?;
                calls.push(quote!(.behaviors(#function)));
            } else if option.path.is_ident("handle") {
                is_handle = true;
            } else {
                return Err(option.error(
                    "`#[component]` takes `implements(...)`, `lifetime`, `handle` and `behaviors`",
                ));
            }
            Ok(())
        })?;
    }
    Ok((calls, is_handle))
}
