//! Styles and scripts in bundles, under URLs that change with their content.

pub(crate) mod bundle;
mod combine;
mod manager;
#[cfg(feature = "minify")]
mod minify;
mod publish;

pub use manager::AssetManager;
pub(crate) use manager::expect_bundle;

/// Defines an asset bundle whose files are built into the crate.
///
/// The folder is relative to the crate's own. The keys of a bundle in config can follow, as JSON.
/// Without `css` and `js`, those are its files with that extension, in this order.
///
/// ```text
/// yiron::asset_bundle!("editor" in "assets" => ["editor.js", "editor.css"], depends = ["yiron"]);
/// ```
#[macro_export]
macro_rules! asset_bundle {
    ($name:literal in $folder:literal => [$($file:literal),* $(,)?] $(, $key:ident = $value:tt)* $(,)?) => {
        $crate::__private::inventory::submit!($crate::__private::Embedded {
            name: $name,
            place: ::core::concat!(::core::file!(), ":", ::core::line!()),
            files: &[$((
                $file,
                ::core::include_bytes!(::core::concat!(::core::env!("CARGO_MANIFEST_DIR"), "/", $folder, "/", $file)),
            )),*],
            config: || $crate::__private::serde_json::json!({ $((::core::stringify!($key)): $value),* }),
        });
    };
}

asset_bundle!("yiron" in "assets" => ["yiron.js", "partial.js"]);
asset_bundle!("yiron-form" in "assets" => ["validators.js", "addresses.js", "form.js"], depends = ["yiron"]);
