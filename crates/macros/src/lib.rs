//! The derives and attributes of Yiron. Use them through the `yiron` crate.
//!
//! They only describe a type to the runtime crates, where the logic lives. What they emit goes
//! through `::yiron::__private`.

mod attributes;
mod command;
mod component;
mod controller;
mod embed;
mod field;
mod form;
mod handler;
mod identity;
mod record;
mod relation;
mod subclass;

use proc_macro::TokenStream;

/// Makes a struct a class that config can name and the container can build.
///
/// | On a field | Its value |
/// |---|---|
/// | nothing | injected by type |
/// | `#[inject("id")]` | the component or named definition `id` |
/// | `#[config]` | the config key of the same name, required unless the type is an `Option` |
/// | `#[config(default)]`, `#[config(default = expr)]` | the same, with a default |
/// | `#[config(path)]`, `#[config(path, default = "@runtime/x")]` | a `PathBuf` with its alias resolved |
/// | `#[state]`, `#[state(expr)]` | the default value, or `expr` |
/// | `#[events(A, B)]` | its `Events`, on which it triggers `A` and `B` |
///
/// | In `#[component(...)]` on the struct | Meaning |
/// |---|---|
/// | `implements(A, B)` | it can be injected as `Arc<dyn A>` and `Arc<dyn B>` |
/// | `lifetime = "request"` | or `"singleton"` or `"transient"` |
/// | `handle` | it is cheap to clone, and is injected without an `Arc` |
/// | `behaviors = Self::behaviors` | the function that lists its behaviours |
///
/// Implementations of `Init`, `Bootstrap`, `Behavior` and `Module` are found without being listed.
#[proc_macro_derive(Component, attributes(component, config, inject, state, events))]
pub fn component(input: TokenStream) -> TokenStream {
    let expanded = syn::parse(input).and_then(|input| component::expand(&input));
    expanded
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}

/// Makes a component a controller, whose `#[action]` methods answer requests.
///
/// An action is an `async fn` of `&self`, optionally `&Context`, and parameters that are bound by
/// name from the URL. `#[default(expr)]` on a parameter gives it a value when the URL has none,
/// and `#[inject]` or `#[inject("id")]` makes it a service instead.
/// `#[controller(default_action = "list", layout = "print")]` changes the defaults, and
/// `layout = false` turns the layout off. `csrf = false` there or in `#[action(...)]` turns the CSRF
/// check off. A `fn behaviors() -> Behaviors` lists its filters, and a
/// `fn actions() -> Actions` its standalone actions. `#[controller(rest)]` makes it answer with data.
///
/// With `#[controller(console)]` its actions are commands. They take `&Console`, arguments, and
/// parameters marked `#[option]`, and their doc comments are their help.
#[proc_macro_attribute]
pub fn controller(arguments: TokenStream, item: TokenStream) -> TokenStream {
    attribute(
        arguments,
        item,
        "`#[controller]` goes on the `impl` block of a controller",
        controller::expand,
    )
}

/// Marks a method in a `#[controller]` block as an action.
#[proc_macro_attribute]
pub fn action(_: TokenStream, item: TokenStream) -> TokenStream {
    // `#[controller]` removes the attribute, so this runs only where that is missing.
    let message = "`#[action]` needs `#[controller]` on its `impl` block";
    let error = syn::Error::new(proc_macro2::Span::call_site(), message);
    TokenStream::from_iter([error.into_compile_error().into(), item])
}

/// Registers a function as an event handler that config can name under `on`.
///
/// Its first parameter is `&mut Event<E>`. Further ones are filled in like the fields of a
/// component: injected, or with `#[config]` read from the table that names the handler.
#[proc_macro_attribute]
pub fn handler(arguments: TokenStream, item: TokenStream) -> TokenStream {
    attribute(
        arguments,
        item,
        "`#[handler]` goes on a function",
        handler::expand,
    )
}

/// Makes a struct a model whose fields are its attributes. It needs `impl Form` beside it.
///
/// The struct gets `Clone`, `Debug`, `Default` and `Serialize`, and a constant for each attribute,
/// such as `LoginForm::EMAIL`.
///
/// | In `#[attribute(...)]` on a field | Meaning |
/// |---|---|
/// | `label = "..."`, `hint = "..."` | what a form shows with it |
/// | `default = expr` | its value in a new model |
/// | `secret`, `secret = false` | whether it is kept out of exports, views and `Debug` |
#[proc_macro_attribute]
pub fn form(arguments: TokenStream, item: TokenStream) -> TokenStream {
    attribute(arguments, item, "`#[form]` goes on a struct", form::expand)
}

/// Lets `identity_class` name the type of an `impl Identity` block.
#[proc_macro_attribute]
pub fn identity(arguments: TokenStream, item: TokenStream) -> TokenStream {
    attribute(arguments, item, identity::MISPLACED, identity::expand)
}

/// Defines the active record of a SeaORM entity: `#[record(Post)]` on the entity's `Model`.
///
/// The record dereferences to the model. Each relation field gives it a constant to load the
/// relation with, such as `Post::AUTHOR`, and a method to read it, such as `post.author()`.
/// The other fields are its attributes, and take `#[attribute(...)]` as those of a form do.
///
/// `#[record(extends = Car, kind = "sport")]` on a unit struct defines a subclass: the records of
/// `Car` whose attribute `kind` has that value.
#[proc_macro_attribute]
pub fn record(arguments: TokenStream, item: TokenStream) -> TokenStream {
    attribute(
        arguments,
        item,
        "`#[record]` goes on the `Model` struct of an entity",
        record::expand,
    )
}

#[doc(hidden)]
#[proc_macro]
pub fn crate_files(input: TokenStream) -> TokenStream {
    embed::expand(input.into())
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}

/// Runs an attribute macro. `expand` strips its helper attributes from the item, which is emitted
/// even on an error, so that one mistake does not bring a wave of others.
fn attribute<T: syn::parse::Parse + quote::ToTokens>(
    arguments: TokenStream,
    item: TokenStream,
    misplaced: &str,
    expand: fn(proc_macro2::TokenStream, &mut T) -> syn::Result<proc_macro2::TokenStream>,
) -> TokenStream {
    let Ok(mut parsed) = syn::parse::<T>(item.clone()) else {
        let error = syn::Error::new(proc_macro2::Span::call_site(), misplaced);
        return TokenStream::from_iter([error.into_compile_error().into(), item]);
    };
    let added =
        expand(arguments.into(), &mut parsed).unwrap_or_else(syn::Error::into_compile_error);
    quote::quote!(#parsed #added).into()
}

/// A string literal converts to the wanted type; any other expression has that type already.
fn value_of(expression: &syn::Expr) -> proc_macro2::TokenStream {
    match expression {
        syn::Expr::Lit(syn::ExprLit {
            lit: syn::Lit::Str(text),
            ..
        }) => {
            quote::quote_spanned!(text.span()=> ::core::convert::Into::into(#text))
        }
        other => quote::quote!(#other),
    }
}

/// `file:line` of `token` in the user's source, as a constant expression.
fn place_of(token: &impl syn::spanned::Spanned) -> proc_macro2::TokenStream {
    let span = token.span().unwrap();
    let place = format!("{}:{}", span.file(), span.line());
    quote::quote!(#place)
}
