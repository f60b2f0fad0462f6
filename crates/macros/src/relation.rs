//! The relation fields of a record.

use heck::{ToShoutySnakeCase, ToUpperCamelCase};
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Field, GenericArgument, Ident, LitStr, Path, PathArguments, Type};

use crate::attributes::{mentions, tokens_in};

pub(crate) struct Relation {
    field: Ident,
    attributes: Vec<syn::Attribute>,
    entity: Type,
    is_many: bool,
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

impl Relation {
    /// For a field of the type `HasMany<E>`, `HasOne<E>`, `BelongsTo<E>` or `BelongsTo<Option<E>>`.
    pub(crate) fn of(field: &Field) -> Option<Self> {
        let (wrapper, inner) = unwrap(&field.ty)?;
        let optional = unwrap(inner).filter(|(wrapper, _)| *wrapper == "Option");
        ["HasMany", "HasOne", "BelongsTo"]
            .iter()
            .find(|name| wrapper == name)?;
        Some(Self {
            field: field.ident.clone()?,
            attributes: field.attrs.clone(),
            entity: optional.map_or(inner, |(_, entity)| entity).clone(),
            is_many: wrapper == "HasMany",
        })
    }

    pub(crate) fn name(&self) -> String {
        self.field.unraw().to_string()
    }

    fn constant(&self) -> Ident {
        format_ident!(
            "{}",
            self.name().to_shouty_snake_case(),
            span = self.field.span()
        )
    }

    /// The call that shows it to a visitor.
    pub(crate) fn visit(&self) -> TokenStream {
        let (name, is_many, constant) = (self.name(), self.is_many, self.constant());
        quote!(visit(#name, #is_many, Self::#constant))
    }

    /// The text of `key = "..."` in `#[sea_orm(...)]`.
    fn setting(&self, key: &str) -> Option<LitStr> {
        tokens_in(&self.attributes, "sea_orm")
            .windows(3)
            .find_map(|tokens| match tokens {
                [TokenTree::Ident(name), _, value] if name == key => {
                    syn::parse2(value.to_token_stream()).ok()
                }
                _ => None,
            })
    }

    /// The variant of a `Relation` enum that SeaORM gives it: a named one, or the entity's module.
    fn variant(&self) -> Option<Ident> {
        let inferred = || match &self.entity {
            Type::Path(path) => Some(
                path.path
                    .segments
                    .iter()
                    .rev()
                    .nth(1)?
                    .ident
                    .unraw()
                    .to_string(),
            ),
            _ => None,
        };
        let name = self
            .setting("relation_enum")
            .map(|it| it.value())
            .or_else(inferred)?;
        syn::parse_str(&name.to_upper_camel_case()).ok()
    }

    /// The definition that leads to the related table, and before it the one to a junction.
    fn steps(&self) -> TokenStream {
        let (entity, sea) = (&self.entity, quote!(::yiron::__private::orm::sea_orm));
        let has = |word: &str| mentions(&self.attributes, "sea_orm", word);
        let def = |variant: TokenStream| quote!(#sea::RelationTrait::def(&#variant));
        let via: Option<Path> = self.setting("via").and_then(|via| via.parse().ok());
        let mut via = via
            .iter()
            .flat_map(|path| &path.segments)
            .map(|segment| &segment.ident);
        match (via.next(), via.next(), self.variant()) {
            (Some(junction), ..) if has("self_ref") => {
                let related = quote!(<Entity as #sea::RelatedSelfVia<super::#junction::Entity>>);
                match has("reverse") {
                    true => quote!((#related::via().rev(), Some(#related::to().rev()))),
                    false => quote!((#related::to(), Some(#related::via()))),
                }
            }
            (Some(junction), back, Some(variant)) => {
                let to = def(quote!(super::#junction::Relation::#variant));
                let back = back.map_or_else(
                    || quote!(<super::#junction::Entity as #sea::Related<Entity>>::to()),
                    |back| def(quote!(super::#junction::Relation::#back)),
                );
                quote!((#to, Some(#back.rev())))
            }
            (None, _, Some(variant)) if has("relation_enum") => {
                let to = def(quote!(Relation::#variant));
                quote!((#to, None))
            }
            _ => {
                let related = quote_spanned!(entity.span()=> <Entity as #sea::Related<#entity>>);
                quote!((#related::to(), #related::via()))
            }
        }
    }

    /// Its constant and its reading method.
    pub(crate) fn items(&self) -> TokenStream {
        let (
            Self {
                field,
                entity,
                is_many,
                ..
            },
            name,
            steps,
        ) = (self, self.name(), self.steps());
        let constant = self.constant();
        let target =
            quote_spanned!(entity.span()=> <#entity as ::yiron::__private::orm::HasRecord>::Record);
        let (output, first) = match is_many {
            true => (quote!(&[#target]), None),
            false => (
                quote!(::core::option::Option<&#target>),
                Some(quote!(.first())),
            ),
        };
        let constant_doc = format!("The relation `{name}`.");
        let method_doc = format!(
            "The loaded `{name}`. There is none unless the query had `with(Self::{constant})`."
        );
        quote! {
            #[doc = #constant_doc]
            pub const #constant: ::yiron::__private::orm::Relation<Entity, #target> =
                ::yiron::__private::orm::Relation::new(#name, #is_many, || #steps);

            #[doc = #method_doc]
            pub fn #field(&self) -> #output {
                self.0.related::<#target>(#name) #first
            }
        }
    }
}
