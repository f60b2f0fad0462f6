//! The list of a crate's files, for a release build to take in.

use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{Error, LitStr, Result, Token};

/// The folders at the top of a crate, or of a module in `src`, that are built in.
const FOLDERS: [&str; 8] = [
    "assets", "config", "fixtures", "mail", "messages", "themes", "views", "web",
];

/// What belongs to one machine stays out.
fn is_wanted(name: &str, further: &[String]) -> bool {
    let (first, rest) = name.split_once('/').unwrap_or((name, ""));
    let is_in_module =
        first == "src" && !name.ends_with(".rs") && rest.split('/').any(|it| FOLDERS.contains(&it));
    let is_usual = (FOLDERS.contains(&first) || is_in_module)
        && !name.starts_with("config/local.")
        && !name.starts_with("web/uploads/");
    is_usual
        || further
            .iter()
            .any(|folder| Path::new(name).starts_with(folder))
}

pub(crate) fn expand(arguments: TokenStream) -> Result<TokenStream> {
    let further = Punctuated::<LitStr, Token![,]>::parse_terminated.parse2(arguments)?;
    let root = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    if let Some(missing) = further
        .iter()
        .find(|it| it.value().starts_with(['/', '.']) || !root.join(it.value()).exists())
    {
        return Err(Error::new_spanned(missing, "the crate has no such folder"));
    }
    let (further, mut files) = (
        Vec::from_iter(further.iter().map(LitStr::value)),
        std::collections::BTreeMap::new(),
    );
    for start in FOLDERS
        .into_iter()
        .chain(["src"])
        .chain(further.iter().map(String::as_str))
    {
        let is_visible = |it: &walkdir::DirEntry| {
            it.file_name() == ".well-known" || !it.file_name().to_string_lossy().starts_with('.')
        };
        for entry in walkdir::WalkDir::new(root.join(start))
            .follow_links(true)
            .into_iter()
            .filter_entry(is_visible)
            .flatten()
        {
            let name = entry
                .path()
                .strip_prefix(&root)
                .unwrap_or(entry.path())
                .to_string_lossy()
                .replace('\\', "/");
            if entry.file_type().is_file() && is_wanted(&name, &further) {
                files.insert(name, entry.into_path());
            }
        }
    }
    let entries = files.iter().map(|(name, path)| {
        let mut hasher = DefaultHasher::new();
        hasher.write(&std::fs::read(path).map_err(|error| Error::new(Span::call_site(), format!("cannot read {name}: {error}")))?);
        let (hash, path) = (hasher.finish(), path.to_string_lossy());
        Ok(quote!(::yiron::__private::BuiltIn { name: #name, hash: #hash, content: ::core::include_bytes!(#path) }))
    });
    let entries = entries.collect::<Result<Vec<_>>>()?;
    Ok(quote!(&[#(#entries),*]))
}
