//! `#[record(extends = Parent, column = value)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Error, Expr, Fields, Ident, ItemStruct, Result, Token, Type, parse_quote};

use crate::{attributes, record, value_of};

fn arguments(input: ParseStream) -> Result<(Type, Ident, Expr)> {
    let key: Ident = input.parse()?;
    if key != "extends" {
        return Err(Error::new_spanned(key, ""));
    }
    input.parse::<Token![=]>()?;
    let parent = input.parse()?;
    input.parse::<Token![,]>()?;
    let field = input.parse()?;
    input.parse::<Token![=]>()?;
    Ok((parent, field, input.parse()?))
}

pub(crate) fn expand(tokens: TokenStream, item: &mut ItemStruct) -> Result<TokenStream> {
    let (parent, field, value) = arguments.parse2(tokens).map_err(|error| {
        let message =
            "a struct without fields is a subclass: `#[record(extends = Car, kind = \"sport\")]`";
        Error::new(error.span(), message)
    })?;
    attributes::underive(item, &["Clone", "Debug", "Serialize"])?;
    item.attrs.push(parse_quote!(#[derive(Clone)]));
    item.fields = Fields::Unnamed(parse_quote!((#parent)));

    let (name, attribute, value) = (&item.ident, field.unraw().to_string(), value_of(&value));
    let (private, orm) = (quote!(::yiron::__private), quote!(::yiron::__private::orm));
    let (as_parent, option) = (
        quote!(<#parent as #orm::Record>),
        quote!(::core::option::Option),
    );
    let access = quote! {
        fn slot(&self, position: usize) -> #option<&dyn #private::Slot> {
            #private::AnyModel::slot(&self.0, position)
        }

        fn slot_mut(&mut self, position: usize) -> #option<&mut dyn #private::Slot> {
            #private::AnyModel::slot_mut(&mut self.0, position)
        }

        fn derived_errors(&self) -> #option<#private::ValidationErrors> {
            #private::AnyModel::derived_errors(&self.0)
        }

        fn parent_model(&self) -> #option<&dyn #private::AnyModel> {
            #option::Some(&self.0)
        }
    };
    let shared = record::shared(name, &access);
    Ok(quote! {
        impl #orm::Record for #name {
            type Entity = #as_parent::Entity;
            type Parent = #parent;

            const COLUMNS: &'static [(usize, &'static str)] = #as_parent::COLUMNS;
            const DISCRIMINATOR: #option<&'static str> = #option::Some(#attribute);

            fn blank() -> #orm::ModelOf<Self> {
                let mut model = #as_parent::blank();
                model.#field = #value;
                model
            }

            fn build_definition() -> #private::Definition {
                <Self as #orm::ActiveRecord>::define(#as_parent::build_definition())
            }

            fn from_state(state: #orm::RecordState<Self::Entity>) -> Self {
                Self(#as_parent::from_state(state))
            }

            fn state(&self) -> &#orm::RecordState<Self::Entity> {
                #as_parent::state(&self.0)
            }

            fn state_mut(&mut self) -> &mut #orm::RecordState<Self::Entity> {
                #as_parent::state_mut(&mut self.0)
            }
        }

        impl ::core::convert::From<#name> for #parent {
            fn from(record: #name) -> Self {
                record.0
            }
        }

        /// Gives the record back if it is of another kind.
        impl ::core::convert::TryFrom<#parent> for #name {
            type Error = #parent;

            fn try_from(record: #parent) -> ::core::result::Result<Self, #parent> {
                let record = Self(record);
                if #orm::is_of_class(&record) { Ok(record) } else { Err(record.0) }
            }
        }

        #orm::record_target!(#name, #parent, ::core::convert::identity, ::core::convert::identity);

        #shared
    })
}
