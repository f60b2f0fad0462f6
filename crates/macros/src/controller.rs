//! `#[controller]`.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::parse::Parser;
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::{
    Error, Expr, FnArg, Ident, ImplItem, ImplItemFn, ItemImpl, Lit, LitBool, LitStr, Pat, PatType,
    Result, Type,
};

use crate::{place_of, value_of};

pub(crate) fn expand(arguments: TokenStream, block: &mut ItemImpl) -> Result<TokenStream> {
    let is_console = arguments
        .clone()
        .into_iter()
        .any(|it| matches!(it, proc_macro2::TokenTree::Ident(word) if word == "console"));
    let methods = take_actions(
        block,
        if is_console {
            &["default", "inject", "option", "doc"]
        } else {
            &["default", "inject"]
        },
    );
    let ty = &block.self_ty;
    if block.trait_.is_some() || !block.generics.params.is_empty() {
        return Err(Error::new_spanned(
            ty,
            "`#[controller]` goes on a plain `impl` block, without a trait or generics",
        ));
    }
    let [behaviors, standalone] = [("behaviors", "Behaviors"), ("actions", "Actions")]
        .map(|(name, output)| list(block, name, output));
    let (behaviors, standalone) = (behaviors?, standalone?);
    if methods.is_empty() && standalone.is_none() {
        return Err(Error::new_spanned(
            ty,
            "this controller has no action; mark a method with `#[action]`",
        ));
    }
    if is_console {
        if standalone.is_some() {
            return Err(Error::new_spanned(
                ty,
                "a console controller has only `#[action]` methods, and no `actions()`",
            ));
        }
        return crate::command::expand(arguments, block, &methods, behaviors);
    }
    // Standalone actions are not known until boot.
    let ids: Option<Vec<String>> = standalone
        .is_none()
        .then(|| methods.iter().map(action_id).collect());
    let settings = options(arguments, ids.as_deref())?;
    let actions = methods
        .iter()
        .map(|method| action(ty, method))
        .collect::<Result<Vec<_>>>()?;

    let extend = quote_spanned!(ty.span()=> .extend::<#ty>);
    Ok(quote! {
        const _: () = {
            fn __extend(class: ::yiron::__private::Class) -> ::yiron::__private::Class {
                ::yiron::__private::web::ControllerClass::start() #(#settings)* #behaviors #standalone #(#actions)* #extend(class)
            }

            ::yiron::__private::inventory::submit! {
                ::yiron::__private::Extension(::core::any::TypeId::of::<#ty>, __extend)
            }
        };
    })
}

/// The call that hands over the block's `fn behaviors()` or `fn actions()`, if it has it.
fn list(block: &ItemImpl, name: &str, output: &str) -> Result<Option<TokenStream>> {
    let ty = &block.self_ty;
    let found = block.items.iter().find_map(|item| match item {
        ImplItem::Fn(method) if method.sig.ident == name => Some(&method.sig),
        _ => None,
    });
    if let Some(signature) = found.filter(|it| !it.inputs.is_empty() || it.asyncness.is_some()) {
        return Err(Error::new_spanned(
            signature,
            format!("write `fn {name}() -> {output}`, without `self` or `async`"),
        ));
    }
    Ok(found.map(|syn::Signature { ident, output, .. }| quote_spanned!(output.span()=> .#ident(<#ty>::#ident))))
}

/// Copies of the `#[action]` methods. The block keeps them without this macro's attributes.
fn take_actions(block: &mut ItemImpl, of_parameters: &[&str]) -> Vec<ImplItemFn> {
    let is_action = |attribute: &syn::Attribute| {
        attribute
            .path()
            .segments
            .last()
            .is_some_and(|it| it.ident == "action")
    };
    let mut actions = Vec::new();
    for item in &mut block.items {
        if let ImplItem::Fn(method) = item
            && method.attrs.iter().any(is_action)
        {
            let mut action = method.clone();
            action
                .attrs
                .retain(|it| is_action(it) || it.path().is_ident("doc"));
            actions.push(action);
            method.attrs.retain(|attribute| !is_action(attribute));
            for input in &mut method.sig.inputs {
                if let FnArg::Typed(input) = input {
                    input.attrs.retain(|attribute| {
                        !of_parameters
                            .iter()
                            .any(|name| attribute.path().is_ident(name))
                    });
                }
            }
        }
    }
    actions
}

pub(crate) fn action_id(method: &ImplItemFn) -> String {
    method.sig.ident.unraw().to_string().replace('_', "-")
}

pub(crate) fn default_action(
    option: &syn::meta::ParseNestedMeta,
    ids: Option<&[String]>,
) -> Result<TokenStream> {
    let id: LitStr = option.value()?.parse()?;
    match ids.filter(|ids| !ids.contains(&id.value())) {
        Some(ids) => Err(Error::new_spanned(
            id,
            format!(
                "there is no such action; this controller has `{}`",
                ids.join("`, `")
            ),
        )),
        None => Ok(quote!(.default_action(#id))),
    }
}

fn options(arguments: TokenStream, ids: Option<&[String]>) -> Result<Vec<TokenStream>> {
    let mut calls = Vec::new();
    let parser = syn::meta::parser(|option| {
        if option.path.is_ident("default_action") {
            calls.push(default_action(&option, ids)?);
        } else if option.path.is_ident("layout") {
            calls.push(match option.value()?.parse()? {
                Lit::Str(name) => quote!(.layout(::core::option::Option::Some(#name))),
                Lit::Bool(flag) if !flag.value => quote!(.layout(::core::option::Option::None)),
                other => {
                    return Err(Error::new_spanned(
                        other,
                        "the layout is a name, or `false` for none",
                    ));
                }
            });
        } else if option.path.is_ident("rest") {
            calls.push(quote!(.rest()));
        } else if option.path.is_ident("csrf") {
            let is_checked: LitBool = option.value()?.parse()?;
            calls.push(quote!(.csrf(::core::option::Option::None, #is_checked)));
        } else {
            return Err(option.error(
                "`#[controller]` takes `default_action`, `layout`, `csrf`, `rest` and `console`",
            ));
        }
        Ok(())
    });
    parser.parse2(arguments)?;
    Ok(calls)
}

pub(crate) fn check_signature(signature: &syn::Signature) -> Result<()> {
    if signature.asyncness.is_none() {
        return Err(Error::new_spanned(
            signature.fn_token,
            "an action is an `async fn`",
        ));
    }
    if !signature.generics.params.is_empty() {
        return Err(Error::new_spanned(
            &signature.generics,
            "an action cannot be generic",
        ));
    }
    if !signature
        .receiver()
        .is_some_and(|it| it.reference.is_some() && it.mutability.is_none())
    {
        let span = signature
            .receiver()
            .map_or(signature.ident.span(), Spanned::span);
        return Err(Error::new(
            span,
            "an action takes `&self`: one controller serves many requests at once",
        ));
    }

    Ok(())
}

/// The call that adds one action to the controller's class.
fn action(ty: &Type, method: &ImplItemFn) -> Result<TokenStream> {
    let signature = &method.sig;
    let (id, mut csrf) = (action_id(method), None);
    for attribute in method
        .attrs
        .iter()
        .filter(|it| matches!(it.meta, syn::Meta::List(_)) && !it.path().is_ident("doc"))
    {
        attribute.parse_nested_meta(|option| {
            if !option.path.is_ident("csrf") {
                return Err(option.error("`#[action]` takes only `csrf`"));
            }
            let is_checked: LitBool = option.value()?.parse()?;
            csrf = Some(quote!(.csrf(::core::option::Option::Some(#id), #is_checked)));
            Ok(())
        })?;
    }
    check_signature(signature)?;

    let [controller, cx, services, plan] =
        ["controller", "cx", "services", "plan"].map(|name| Ident::new(name, Span::mixed_site()));
    let mut views = Views::default();
    let (mut arguments, mut params, mut recipes) = (Vec::new(), Vec::new(), Vec::new());
    for input in &signature.inputs {
        let FnArg::Typed(input) = input else { continue };
        arguments.push(match service(input, &plan)? {
            Some(recipe) => {
                let index = syn::Index::from(recipes.len());
                recipes.push(recipe);
                quote!(#services.#index.make(#cx.scope()).await?)
            }
            None => argument(input, &cx, &mut views.context, &mut params)?,
        });
    }
    views.visit_block(&method.block);

    let (name, views) = (&signature.ident, views.found);
    let output = match &signature.output {
        syn::ReturnType::Type(_, output) => output.span(),
        syn::ReturnType::Default => name.span(),
    };
    let result = Ident::new("__result", output);
    let respond =
        quote_spanned!(output=> ::yiron::__private::web::IntoResponse::into_response(#result));
    Ok(quote! {
        #csrf
        .action(#id, &[#(#params),*], &[#(#views),*], |#plan| {
            ::yiron::__private::web::inline_action::<#ty, _>((#(#recipes,)*), |#controller, #cx, #services| {
                ::std::boxed::Box::pin(async move {
                    let #result = <#ty>::#name(#controller, #(#arguments),*).await;
                    #respond
                })
            })
        })
    })
}

/// The recipe of a parameter marked `#[inject]` or `#[inject("id")]`.
pub(crate) fn service(input: &PatType, plan: &Ident) -> Result<Option<TokenStream>> {
    let Some(attribute) = input
        .attrs
        .iter()
        .find(|attribute| attribute.path().is_ident("inject"))
    else {
        return Ok(None);
    };
    let id = match attribute.meta {
        syn::Meta::Path(_) => quote!(::core::option::Option::None),
        _ => attribute
            .parse_args()
            .map(|id: LitStr| quote!(::core::option::Option::Some(#id)))?,
    };
    let (ty, pattern, place) = (&input.ty, &input.pat, place_of(&input.pat));
    Ok(Some(
        quote_spanned!(ty.span()=> #plan.parameter::<#ty>(#place, ::core::stringify!(#pattern), #id)),
    ))
}

/// The expression that an action's parameter is called with. Notes the name of the `&Context`.
fn argument(
    input: &PatType,
    cx: &Ident,
    context: &mut Option<Ident>,
    params: &mut Vec<String>,
) -> Result<TokenStream> {
    let ty = &input.ty;
    let name = match &*input.pat {
        Pat::Ident(pattern) => Some(&pattern.ident),
        _ => None,
    };
    let is_context = |ty: &Type| matches!(ty, Type::Path(it) if it.path.segments.last().is_some_and(|it| it.ident == "Context"));
    match &**ty {
        Type::Reference(it) if is_context(&it.elem) && it.mutability.is_none() => {
            *context = name.cloned();
            return Ok(quote!(#cx));
        }
        Type::Reference(it) if is_context(&it.elem) => {
            return Err(Error::new_spanned(ty, "write `&Context`"));
        }
        other if is_context(other) => return Err(Error::new_spanned(ty, "write `&Context`")),
        Type::Reference(_) => {
            return Err(Error::new_spanned(
                ty,
                "a parameter from the URL is owned: write `String`, not `&str`",
            ));
        }
        _ => {}
    }
    let name = name.ok_or_else(|| {
        Error::new_spanned(
            &input.pat,
            "parameters are bound by name, so give this one a plain name",
        )
    })?;
    let key = name.unraw().to_string();
    params.push(key.clone());
    let default = match input
        .attrs
        .iter()
        .find(|attribute| attribute.path().is_ident("default"))
    {
        Some(attribute) => {
            let value = value_of(&attribute.parse_args()?);
            quote!(::core::option::Option::Some(|| #value))
        }
        None => quote!(::core::option::Option::None),
    };
    Ok(quote_spanned!(ty.span()=> ::yiron::__private::web::bind::<#ty>(#cx, #key, #default)?))
}

/// Finds the literal names in `cx.render("name", ...)`, so that the boot check can look for them.
#[derive(Default)]
struct Views {
    context: Option<Ident>,
    found: Vec<TokenStream>,
}

impl Visit<'_> for Views {
    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        if ["render", "render_partial", "render_ajax", "render_cached"]
            .iter()
            .any(|name| call.method == name)
            && let (Expr::Path(receiver), Some(context)) = (&*call.receiver, &self.context)
            && receiver.path.is_ident(context)
            && let Some(Expr::Lit(syn::ExprLit {
                lit: Lit::Str(name),
                ..
            })) = call.args.first()
        {
            let (place, has_layout) = (place_of(name), call.method == "render");
            self.found.push(quote!(::yiron::__private::web::ViewUse { name: #name, place: #place, has_layout: #has_layout }));
        }
        syn::visit::visit_expr_method_call(self, call);
    }
}
