//! `#[handler]`.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Error, FnArg, Ident, ItemFn, Pat, Result, Type};

use crate::field::{self, Field};
use crate::place_of;

pub(crate) fn expand(arguments: TokenStream, function: &mut ItemFn) -> Result<TokenStream> {
    let signature = function.sig.clone();
    for input in &mut function.sig.inputs {
        if let FnArg::Typed(input) = input {
            input.attrs.retain(|it| {
                !field::ATTRIBUTES
                    .iter()
                    .any(|name| it.path().is_ident(name))
            });
        }
    }
    if !arguments.is_empty() {
        return Err(Error::new_spanned(
            arguments,
            "`#[handler]` takes no arguments",
        ));
    }
    if !signature.generics.params.is_empty() {
        return Err(Error::new_spanned(
            &signature.generics,
            "a handler cannot be generic",
        ));
    }

    let mut inputs = signature.inputs.iter();
    let event_type = match inputs.next() {
        Some(FnArg::Typed(first)) if matches!(&*first.ty, Type::Reference(it) if it.mutability.is_some()) => {
            &first.ty
        }
        other => {
            let span = other.map_or(signature.ident.span(), Spanned::span);
            return Err(Error::new(
                span,
                "the first parameter of a handler is `&mut Event<YourEvent>`",
            ));
        }
    };
    let fields = inputs.map(parameter).collect::<Result<Vec<_>>>()?;

    let (name, place) = (&signature.ident, place_of(&signature.ident));
    let key = name.unraw().to_string();
    let [plan, event] = ["plan", "event"].map(|name| Ident::new(name, Span::mixed_site()));
    let names: Vec<_> = fields.iter().map(|field| &field.name).collect();
    let types: Vec<_> = fields.iter().map(|field| &field.ty).collect();
    let clones = fields.iter().map(
        |Field { name, ty, .. }| quote_spanned!(ty.span()=> ::core::clone::Clone::clone(#name)),
    );
    let wait = signature.asyncness.map(|_| quote!(.await));
    let outcome = quote_spanned! {signature.output.span()=>
        ::yiron::__private::Outcome::into_result(#name(#event, #(#clones),*)#wait)
    };
    let recipe = field::recipe(
        &fields,
        &plan,
        &quote! {
            ::core::result::Result::Ok(::yiron::__private::Handler::with((#(#names,)*), __call))
        },
    );
    Ok(quote! {
        const _: () = {
            async fn __call((#(#names,)*): &(#(#types,)*), #event: #event_type) -> ::yiron::__private::Result<()> {
                #outcome
            }

            fn __class() -> ::yiron::__private::Class {
                let path = ::core::concat!(::core::module_path!(), "::", #key);
                ::yiron::__private::Class::handler(path, #place, |#plan| #recipe)
            }

            ::yiron::__private::inventory::submit!(::yiron::__private::Registration(__class));
        };
    })
}

fn parameter(input: &FnArg) -> Result<Field> {
    if let FnArg::Typed(input) = input
        && let Pat::Ident(pattern) = &*input.pat
    {
        return Field::parse(&pattern.ident, &input.ty, &input.attrs);
    }
    Err(Error::new_spanned(
        input,
        "give this parameter a plain name",
    ))
}
