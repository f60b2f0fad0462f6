//! `#[handler]`.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Error, FnArg, Ident, ItemFn, Pat, Result, ReturnType, Type};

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
        Some(FnArg::Typed(first)) if is_event(&first.ty) => &first.ty,
        other => {
            let span = match other {
                Some(FnArg::Typed(first)) => first.ty.span(),
                Some(receiver) => receiver.span(),
                None => signature.ident.span(),
            };
            return Err(Error::new(
                span,
                "the first parameter of a handler is `&mut Event<YourEvent>`",
            ));
        }
    };
    let fields = field::all(inputs.map(parameter))?;

    let (name, place) = (&signature.ident, place_of(&signature.ident));
    let key = name.unraw().to_string();
    let [plan, event, data] =
        ["plan", "event", "data"].map(|name| Ident::new(name, Span::mixed_site()));
    let names: Vec<_> = fields.iter().map(|field| &field.name).collect();
    let types: Vec<_> = fields.iter().map(|field| &field.ty).collect();
    // By position, because a parameter may have the name of the function.
    let clones = types.iter().enumerate().map(|(index, ty)| {
        let index = syn::Index::from(index);
        quote_spanned!(ty.span()=> <#ty as ::core::clone::Clone>::clone(&#data.#index))
    });
    let wait = signature.asyncness.map(|_| quote!(.await));
    let returned = match &signature.output {
        ReturnType::Type(_, ty) if !matches!(**ty, Type::ImplTrait(_)) => quote!(#ty),
        _ => quote!(_),
    };
    let outcome = quote! {
        <#returned as ::yiron::__private::Outcome>::into_result(#name(#event, #(#clones),*)#wait)
    };
    // Stating `Send` here makes the compiler point at what the function holds across an `await`.
    let call = quote_spanned! {Span::call_site().located_at(name.span())=>
        fn __call(#data: &(#(#types,)*), #event: #event_type)
            -> impl ::core::future::Future<Output = ::yiron::__private::Result<()>> + ::core::marker::Send
        {
            async move { #outcome }
        }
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
            #call

            fn __class() -> ::yiron::__private::Class {
                let path = ::core::concat!(::core::module_path!(), "::", #key);
                ::yiron::__private::Class::handler(path, #place, |#plan| #recipe)
            }

            ::yiron::__private::inventory::submit!(::yiron::__private::Registration(__class));
        };
    })
}

fn is_event(ty: &Type) -> bool {
    match ty {
        // A type that came through another macro.
        Type::Group(group) => is_event(&group.elem),
        Type::Reference(reference) if reference.mutability.is_some() => {
            let Type::Path(path) = &*reference.elem else {
                return matches!(*reference.elem, Type::Group(_));
            };
            // `Event` may be imported under another name, but it always has an argument.
            path.path
                .segments
                .last()
                .is_some_and(|last| !last.arguments.is_none())
        }
        _ => false,
    }
}

fn parameter(input: &FnArg) -> Result<Field> {
    if let FnArg::Typed(input) = input
        && let Pat::Ident(pattern) = &*input.pat
    {
        let field = Field::parse(&pattern.ident, &input.ty, &input.attrs)?;
        field.refuse_keys(&["handler", "prepend"])?;
        if !field.events().is_empty() {
            let message = "only a component triggers events; inject one that does";
            return Err(Error::new_spanned(&field.name, message));
        }
        if matches!(field.ty, Type::Reference(_) | Type::ImplTrait(_)) {
            let message = "this parameter takes an owned type, such as `Arc<Service>` or `String`";
            return Err(Error::new_spanned(&field.ty, message));
        }
        return Ok(field);
    }
    Err(Error::new_spanned(
        input,
        "give this parameter a plain name",
    ))
}
