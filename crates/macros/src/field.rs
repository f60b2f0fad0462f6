//! Where the value of a component's field, or of a handler's parameter, comes from.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Attribute, Error, Expr, Ident, LitStr, Meta, Result, Token, Type};

use crate::value_of;

pub(crate) const ATTRIBUTES: [&str; 4] = ["config", "inject", "state", "events"];

pub(crate) struct Field {
    pub(crate) name: Ident,
    pub(crate) ty: Type,
    source: Source,
}

enum Source {
    Inject(Option<LitStr>),
    Config(Option<TokenStream>),
    Path(Option<LitStr>),
    State(TokenStream),
    Events(Vec<Type>),
}

impl Field {
    pub(crate) fn parse(name: &Ident, ty: &Type, attributes: &[Attribute]) -> Result<Self> {
        let mut ours = attributes
            .iter()
            .filter(|it| ATTRIBUTES.iter().any(|name| it.path().is_ident(name)));
        let source = ours.next().map_or(Ok(Source::Inject(None)), |attribute| {
            Source::parse(attribute, ty)
        })?;
        if let Some(second) = ours.next() {
            let message =
                "a field takes only one of `#[config]`, `#[inject]`, `#[state]` and `#[events]`";
            return Err(Error::new_spanned(second, message));
        }
        let field = Self {
            name: name.clone(),
            ty: ty.clone(),
            source,
        };
        field.refuse_keys(&["class", "on", "as"])?;
        Ok(field)
    }

    /// The events that the field says its component triggers.
    pub(crate) fn events(&self) -> &[Type] {
        match &self.source {
            Source::Events(events) => events,
            _ => &[],
        }
    }

    /// An expression for the field's `Recipe`, given a `plan`. Errors point at the field's type.
    pub(crate) fn recipe(&self, plan: &Ident) -> TokenStream {
        let (key, ty) = (self.name.unraw().to_string(), &self.ty);
        // The macro's own hygiene keeps lints off this code; the place stays the user's.
        let span = Span::call_site().located_at(ty.span());
        match &self.source {
            Source::Inject(id) => {
                let id = optional(id.as_ref());
                quote_spanned!(span=> #plan.injected_field::<#ty>(#key, #id))
            }
            Source::Config(default) => {
                let default = optional(default.as_ref().map(|it| quote_spanned!(span=> || #it)));
                quote_spanned!(span=> ::yiron::__private::property::<#ty>(#plan, #key, #default))
            }
            Source::Path(default) => {
                let default = optional(default.as_ref());
                quote_spanned!(span=> #plan.path_field::<#ty>(#key, #default))
            }
            Source::State(value) => {
                quote_spanned!(span=> ::yiron::__private::state::<#ty>(|| #value))
            }
            Source::Events(_) => quote_spanned!(span=> #plan.events_field::<#ty>()),
        }
    }

    /// Fails if config would set the field under one of `reserved`, which mean something else.
    pub(crate) fn refuse_keys(&self, reserved: &[&str]) -> Result<()> {
        let key = self.name.unraw().to_string();
        if reserved.contains(&key.as_str())
            && matches!(self.source, Source::Config(_) | Source::Path(_))
        {
            let message =
                format!("`{key}` has a meaning of its own in config; choose another name");
            return Err(Error::new_spanned(&self.name, message));
        }
        Ok(())
    }
}

fn optional(value: Option<impl ToTokens>) -> TokenStream {
    match value {
        Some(value) => quote!(::core::option::Option::Some(#value)),
        None => quote!(::core::option::Option::None),
    }
}

/// Every field, or every error, so that one build shows all that is wrong.
pub(crate) fn all(results: impl Iterator<Item = Result<Field>>) -> Result<Vec<Field>> {
    let (mut fields, mut errors) = (Vec::new(), None::<Error>);
    for result in results {
        match (result, &mut errors) {
            (Ok(field), _) => fields.push(field),
            (Err(error), Some(errors)) => errors.combine(error),
            (Err(error), None) => errors = Some(error),
        }
    }
    errors.map_or(Ok(fields), Err)
}

impl Source {
    fn parse(attribute: &Attribute, ty: &Type) -> Result<Self> {
        let is_bare = matches!(attribute.meta, Meta::Path(_));
        let usage = |text: &str| Error::new_spanned(attribute, text);
        let default = quote_spanned!(ty.span()=> ::core::default::Default::default());
        if attribute.path().is_ident("inject") {
            let id = attribute.parse_args().map_err(|_| {
                usage("write `#[inject(\"id\")]`; a field without an attribute is injected by type")
            })?;
            Ok(Self::Inject(Some(id)))
        } else if attribute.path().is_ident("state") {
            Ok(Self::State(if is_bare {
                default
            } else {
                value_of(
                    &attribute
                        .parse_args()
                        .map_err(|_| usage("write `#[state]` or `#[state(value)]`"))?,
                )
            }))
        } else if attribute.path().is_ident("events") {
            let events =
                attribute.parse_args_with(Punctuated::<Type, Token![,]>::parse_separated_nonempty);
            let events = events
                .map_err(|_| usage("list the events it triggers: `#[events(Opened, Closed)]`"))?;
            Ok(Self::Events(events.into_iter().collect()))
        } else if is_bare {
            Ok(Self::Config(None))
        } else if matches!(attribute.meta, Meta::NameValue(_)) {
            Err(usage("write `#[config(default = value)]`"))
        } else {
            Self::parse_config(attribute, default)
        }
    }

    fn parse_config(attribute: &Attribute, of_type: TokenStream) -> Result<Self> {
        let (mut is_path, mut default) = (false, None);
        attribute.parse_nested_meta(|option| {
            if option.path.is_ident("path") {
                is_path = true;
            } else if !option.path.is_ident("default") {
                return Err(
                    option.error("`#[config]` takes `default`, `default = value` and `path`")
                );
            } else if default.is_some() {
                return Err(option.error("`default` is given twice"));
            } else if option.input.peek(Token![=]) {
                default = Some(Some(option.value()?.parse::<Expr>()?));
            } else {
                default = Some(None);
            }
            Ok(())
        })?;
        match (is_path, default) {
            (false, default) => Ok(Self::Config(
                default.map(|value| value.as_ref().map_or(of_type, value_of)),
            )),
            (true, None) => Ok(Self::Path(None)),
            (
                true,
                Some(Some(Expr::Lit(syn::ExprLit {
                    lit: syn::Lit::Str(path),
                    ..
                }))),
            ) => Ok(Self::Path(Some(path))),
            (true, Some(_)) => Err(Error::new_spanned(
                attribute,
                "the default of a path is a string, such as \"@runtime/files\"",
            )),
        }
    }
}

/// An expression for a `Recipe` that makes each field, binds it to its name, and evaluates `finish`.
pub(crate) fn recipe(fields: &[Field], plan: &Ident, finish: &TokenStream) -> TokenStream {
    let [parts, scope] = ["parts", "scope"].map(|name| Ident::new(name, Span::mixed_site()));
    let recipes = fields.iter().map(|field| field.recipe(plan));
    let values = fields
        .iter()
        .enumerate()
        .map(|(index, Field { name, ty, .. })| {
            let index = syn::Index::from(index);
            quote!(let #name: #ty = #parts.#index.make(&#scope).await?;)
        });
    quote! {
        ::yiron::__private::Recipe::new(::std::sync::Arc::new((#(#recipes,)*)), |#parts, #scope| async move {
            #(#values)*
            #finish
        })
    }
}
