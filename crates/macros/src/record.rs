//! `#[record]`.

use heck::ToShoutySnakeCase;
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Error, Field, GenericArgument, Ident, ItemStruct, PathArguments, Result, Type};

use crate::place_of;

pub(crate) fn expand(arguments: TokenStream, model: &mut ItemStruct) -> Result<TokenStream> {
    let name: Ident = syn::parse2(arguments)
        .map_err(|error| Error::new(error.span(), "name the record: `#[record(Post)]`"))?;
    if model.ident != "Model" {
        let message =
            "`#[record]` goes on the `Model` struct of an entity, above `#[sea_orm::model]`";
        return Err(Error::new_spanned(&model.ident, message));
    }
    let (relations, columns): (Vec<&Field>, Vec<&Field>) = model
        .fields
        .iter()
        .partition(|field| related(&field.ty).is_some());
    let blanks = columns.iter().map(|Field { ident, ty, .. }| quote_spanned!(ty.span()=> #ident: ::core::default::Default::default()));
    let relations = relations.into_iter().filter_map(relation);
    let (visibility, place) = (&model.vis, place_of(&name));
    let docs = model
        .attrs
        .iter()
        .filter(|attribute| attribute.path().is_ident("doc"));
    let orm = quote!(::yiron::__private::orm);
    let class = quote_spanned!(name.span()=> ::yiron::__private::orm::class::<#name>(#place));

    Ok(quote! {
        #(#docs)*
        #[derive(Clone)]
        #visibility struct #name(#orm::RecordState<Entity>);

        impl #orm::Record for #name {
            type Entity = Entity;

            fn blank() -> Model {
                Model { #(#blanks),* }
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
        }

        impl #orm::HasRecord for Entity {
            type Record = #name;
        }

        impl #orm::ColumnOfRecord for Column {
            type Record = #name;
        }

        impl #name {
            #(#relations)*
        }

        #orm::record_traits!(#name, Model);

        const _: () = {
            fn __class() -> ::yiron::__private::Class {
                #class
            }

            ::yiron::__private::inventory::submit!(::yiron::__private::Registration(__class));
        };
    })
}

/// For `HasMany<E>`, `HasOne<E>`, `BelongsTo<E>` and `BelongsTo<Option<E>>`: `E`, and whether many.
fn related(ty: &Type) -> Option<(&Type, bool)> {
    let (wrapper, inner) = unwrap(ty)?;
    let entity = unwrap(inner)
        .filter(|(wrapper, _)| *wrapper == "Option")
        .map_or(inner, |(_, entity)| entity);
    ["HasMany", "HasOne", "BelongsTo"]
        .iter()
        .any(|name| wrapper == name)
        .then_some((entity, wrapper == "HasMany"))
}

fn unwrap(ty: &Type) -> Option<(&Ident, &Type)> {
    let Type::Path(path) = ty else { return None };
    let last = path.path.segments.last()?;
    let PathArguments::AngleBracketed(arguments) = &last.arguments else {
        return None;
    };
    let GenericArgument::Type(inner) = arguments.args.first()? else {
        return None;
    };
    Some((&last.ident, inner))
}

/// The constant and the reading method of one relation.
fn relation(field: &Field) -> Option<TokenStream> {
    // SeaORM implements `Related`, which loading relies on, only for a relation without these.
    let attributes: String = field
        .attrs
        .iter()
        .filter(|it| it.path().is_ident("sea_orm"))
        .map(|it| it.to_token_stream().to_string())
        .collect();
    if attributes.contains("relation_enum") || attributes.contains("self_ref") {
        return None;
    }
    let ((entity, is_many), method) = (related(&field.ty)?, field.ident.as_ref()?);
    let name = method.unraw().to_string();
    let constant = format_ident!("{}", name.to_shouty_snake_case(), span = method.span());
    let target =
        quote_spanned!(entity.span()=> <#entity as ::yiron::__private::orm::HasRecord>::Record);
    let (kind, output, first) = if is_many {
        (quote!(many), quote!(&[#target]), None)
    } else {
        (
            quote!(one),
            quote!(::core::option::Option<&#target>),
            Some(quote!(.first())),
        )
    };
    let constant_doc = format!("The relation `{name}`, for `Query::with`.");
    let method_doc = format!(
        "The loaded `{name}`. There is none unless the query had `with(Self::{constant})`."
    );
    Some(quote! {
        #[doc = #constant_doc]
        pub const #constant: ::yiron::__private::orm::Relation<Self, #target> = ::yiron::__private::orm::Relation::#kind(#name);

        #[doc = #method_doc]
        pub fn #method(&self) -> #output {
            self.0.related::<#target>(#name) #first
        }
    })
}
