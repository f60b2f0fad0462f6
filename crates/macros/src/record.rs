//! `#[record]`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{Error, Fields, Ident, ItemStruct, Result, parse_quote};

use crate::attributes::{self, Attribute, mentions};
use crate::relation::Relation;
use crate::{place_of, subclass};

pub(crate) fn expand(arguments: TokenStream, model: &mut ItemStruct) -> Result<TokenStream> {
    if matches!(model.fields, Fields::Unit) {
        return subclass::expand(arguments, model);
    }
    let relations: Vec<Relation> = model.fields.iter().filter_map(Relation::of).collect();
    let attributes = attributes::take_all(
        model
            .fields
            .iter_mut()
            .filter(|it| Relation::of(it).is_none()),
    )?;
    attributes::route_validator(model);
    let name: Ident = syn::parse2(arguments)
        .map_err(|error| Error::new(error.span(), "name the record: `#[record(Post)]`"))?;
    if model.ident != "Model" {
        let message =
            "`#[record]` goes on the `Model` struct of an entity, above `#[sea_orm::model]`";
        return Err(Error::new_spanned(&model.ident, message));
    }
    let is_serialized = mentions(&model.attrs, "derive", "Serialize");
    let (mut columns, mut unread) = (Vec::new(), Vec::new());
    let fields = model
        .fields
        .iter_mut()
        .filter(|it| Relation::of(it).is_none());
    for (position, (field, attribute)) in fields.zip(&attributes).enumerate() {
        if !mentions(&field.attrs, "sea_orm", "ignore") {
            let name = attribute.name();
            columns.push(quote!((#position, #name)));
            unread.push(attribute.blank());
        } else {
            let field = &attribute.field;
            unread.push(quote!(#field: ::core::default::Default::default()));
        }
        let is_skipped = ["skip", "skip_serializing"].map(|it| mentions(&field.attrs, "serde", it));
        if is_serialized && attribute.is_secret == Some(true) && !is_skipped.contains(&true) {
            field.attrs.push(parse_quote!(#[serde(skip_serializing)]));
        }
    }

    let orm = quote!(::yiron::__private::orm);
    let names: Vec<String> = relations.iter().map(Relation::name).collect();
    let base = attributes::base_definition(&attributes, &names);
    let shared = shared(&name, &attributes::access(&attributes, &quote!((**self))));
    let visits: Vec<_> = relations.iter().map(Relation::visit).collect();
    let (constants, relations) = (
        attributes::constants(&attributes),
        relations.iter().map(Relation::items),
    );
    let (visibility, blanks) = (&model.vis, attributes.iter().map(Attribute::blank));
    let docs = model
        .attrs
        .iter()
        .filter(|attribute| attribute.path().is_ident("doc"));
    let as_record = quote_spanned!(name.span()=> <#name as ::yiron::__private::orm::ActiveRecord>);
    Ok(quote! {
        #(#docs)*
        #[derive(Clone)]
        #visibility struct #name(#orm::RecordState<Entity>);

        impl #orm::Record for #name {
            type Entity = Entity;
            type Parent = Self;

            const COLUMNS: &'static [(usize, &'static str)] = &[#(#columns),*];

            fn blank() -> Model {
                Model { #(#blanks),* }
            }

            fn unread() -> Model { Model { #(#unread),* } }
            fn build_definition() -> ::yiron::__private::Definition {
                #as_record::define(#base)
            }

            fn from_state(state: #orm::RecordState<Entity>) -> Self {
                Self(state)
            }

            fn state(&self) -> &#orm::RecordState<Entity> {
                &self.0
            }

            fn state_mut(&mut self) -> &mut #orm::RecordState<Entity> {
                &mut self.0
            }

            fn visit_relations(_visitor: &mut impl #orm::RelationVisitor<Entity>) {
                #(_visitor.#visits;)*
            }
        }

        impl #orm::HasRecord for Entity {
            type Record = #name;
        }

        impl #orm::ColumnOfRecord for Column {
            type Record = #name;

            fn column(self) -> Self {
                self
            }
        }

        #[allow(dead_code, reason = "not every attribute and relation is named in code")]
        impl #name {
            #constants
            #(#relations)*
        }

        #orm::record_target!(#name, Model, #orm::RecordState::model, #orm::RecordState::model_mut);

        #shared
    })
}

/// What a record and a subclass implement alike. `access` reaches their fields.
pub(crate) fn shared(name: &Ident, access: &TokenStream) -> TokenStream {
    let (orm, place) = (quote!(::yiron::__private::orm), place_of(name));
    let methods = quote!(#access #orm::record_model_methods!(););
    let model = attributes::model(
        name,
        &quote!(<#name as #orm::Record>::build_definition()),
        &methods,
    );
    let class = quote_spanned!(name.span()=> ::yiron::__private::orm::class::<#name>(#place));
    quote! {
        #model
        #orm::record_traits!(#name);

        const _: () = {
            fn __class() -> ::yiron::__private::Class {
                #class
            }

            ::yiron::__private::inventory::submit!(::yiron::__private::Registration(__class));
        };
    }
}
