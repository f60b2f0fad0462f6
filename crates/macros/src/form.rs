//! `#[form]`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{Error, Fields, ItemStruct, Result, parse_quote};

use crate::attributes::{self, Attribute, mentions};

pub(crate) fn expand(arguments: TokenStream, form: &mut ItemStruct) -> Result<TokenStream> {
    let attributes = attributes::take_all(form.fields.iter_mut())?;
    attributes::route_validator(form);
    if !arguments.is_empty() {
        let message = "`#[form]` takes no options; settings go in `impl Form`";
        return Err(Error::new_spanned(arguments, message));
    }
    if !matches!(form.fields, Fields::Named(_)) || !form.generics.params.is_empty() {
        let message = "a form is a struct with named fields and no generics";
        return Err(Error::new_spanned(&form.ident, message));
    }
    attributes::underive(form, &["Clone", "Debug", "Default", "Serialize"])?;
    form.attrs.push(parse_quote!(#[derive(Clone)]));
    let skip = mentions(&form.attrs, "derive", "Deserialize").then(|| quote!(#[serde(skip)]));
    if let Fields::Named(fields) = &mut form.fields {
        // Public, so that `..Form::default()` works anywhere.
        fields
            .named
            .push(parse_quote!(#[doc(hidden)] #skip pub __state: ::yiron::__private::ModelState));
    }

    let name = &form.ident;
    let as_form = quote_spanned!(name.span()=> <#name as ::yiron::__private::Form>);
    let (base, access) = (
        attributes::base_definition(&attributes, &[]),
        attributes::access(&attributes, &quote!((*self))),
    );
    let methods = quote! {
        #access

        fn model_state(&self) -> &::yiron::__private::ModelState {
            &self.__state
        }

        fn model_state_mut(&mut self) -> &mut ::yiron::__private::ModelState {
            &mut self.__state
        }
    };
    let model = attributes::model(name, &quote!(#as_form::define(#base)), &methods);
    let (constants, blanks) = (
        attributes::constants(&attributes),
        attributes.iter().map(Attribute::blank),
    );
    Ok(quote! {
        #model

        #[allow(dead_code, reason = "not every attribute is named in code")]
        impl #name {
            #constants
        }

        impl ::yiron::__private::Model for #name {
            fn class_behaviors() -> ::yiron::__private::Behaviors {
                #as_form::behaviors()
            }
        }

        impl ::core::default::Default for #name {
            fn default() -> Self {
                Self { #(#blanks,)* __state: ::core::default::Default::default() }
            }
        }
    })
}
