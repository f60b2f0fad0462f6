//! `#[identity]`.

use proc_macro2::TokenStream;
use quote::quote_spanned;
use syn::spanned::Spanned;
use syn::{Error, ItemImpl, Result};

pub(crate) const MISPLACED: &str =
    "`#[identity]` goes on `impl Identity for ...`, without options or generics";

pub(crate) fn expand(arguments: TokenStream, block: &mut ItemImpl) -> Result<TokenStream> {
    let ty = &block.self_ty;
    if !arguments.is_empty() || block.trait_.is_none() || !block.generics.params.is_empty() {
        return Err(Error::new_spanned(ty, MISPLACED));
    }
    Ok(quote_spanned! {ty.span()=>
        ::yiron::__private::inventory::submit!(::yiron::__private::IdentityClass::of::<#ty>());
    })
}
