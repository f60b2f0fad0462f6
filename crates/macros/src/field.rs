//! Where the value of a component's field, or of a handler's parameter, comes from.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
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
        let key = name.unraw().to_string();
        if matches!(key.as_str(), "class" | "on" | "as")
            && matches!(source, Source::Config(_) | Source::Path(_))
        {
            return Err(Error::new_spanned(
                name,
                format!("`{key}` has a meaning of its own in config; rename the field"),
            ));
        }
        Ok(Self {
            name: name.clone(),
            ty: ty.clone(),
            source,
        })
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
        let recipe = quote_spanned!(ty.span()=> ::yiron::__private::Recipe);
        match &self.source {
            Source::Inject(None) => quote_spanned!(ty.span()=> #plan.inject::<#ty>(#key)),
            Source::Inject(Some(id)) => {
                quote_spanned!(ty.span()=> #plan.inject_named::<#ty>(#key, #id))
            }
            Source::Config(None) => {
                quote_spanned!(ty.span()=> ::yiron::__private::property::<#ty>(#plan, #key, None))
            }
            Source::Config(Some(default)) => {
                quote_spanned!(ty.span()=> ::yiron::__private::property::<#ty>(#plan, #key, Some(|| #default)))
            }
            Source::Path(default) => {
                let default = default
                    .as_ref()
                    .map_or_else(|| quote!(None), |path| quote!(Some(#path)));
                quote_spanned!(ty.span()=> #recipe::from(#plan.path(#key, #default)))
            }
            Source::State(value) => {
                quote_spanned!(ty.span()=> ::yiron::__private::state::<#ty>(|| #value))
            }
            Source::Events(_) => {
                quote_spanned!(ty.span()=> #plan.inject::<::yiron::__private::Events>(#key))
            }
        }
    }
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
                value_of(&attribute.parse_args()?)
            }))
        } else if attribute.path().is_ident("events") {
            let events =
                attribute.parse_args_with(Punctuated::<Type, Token![,]>::parse_separated_nonempty);
            let events = events
                .map_err(|_| usage("list the events it triggers: `#[events(Opened, Closed)]`"))?;
            Ok(Self::Events(events.into_iter().collect()))
        } else if is_bare {
            Ok(Self::Config(None))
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
    let [parts, scope] =
        ["parts", "scope"].map(|name| Ident::new(name, proc_macro2::Span::mixed_site()));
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
