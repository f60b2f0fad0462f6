//! The files of a new application.

pub(crate) type Files = &'static [(&'static str, &'static str)];

macro_rules! files {
    ($folder:literal: $($name:literal)*) => {
        &[$(($name, include_str!(concat!("../../../templates/app/", $folder, "/", $name, ".in")))),*]
    };
}

/// A package leaves hidden files out, so this one has another name here.
pub(crate) const GITIGNORE: &str = include_str!("../../../templates/app/common/gitignore.in");

pub(crate) const COMMON: Files = files! { "common":
    "Cargo.toml"
    "build.rs"
    "config/dev.toml"
    "config/prod.toml"
    "src/commands/account.rs"
    "src/commands/mod.rs"
    "src/lib.rs"
    "src/main.rs"
    "src/migrations/m00000000_000001_create_account.rs"
    "src/models/account.rs"
};

pub(crate) const BASIC: Files = files! { "basic":
    "README.md"
    "assets/favicon.svg"
    "assets/site.css"
    "config/app.toml"
    "config/test.toml"
    "src/controllers/mod.rs"
    "src/controllers/site.rs"
    "src/migrations/mod.rs"
    "src/models/contact_form.rs"
    "src/models/login_form.rs"
    "src/models/mod.rs"
    "tests/site.rs"
    "views/layouts/main.html"
    "views/site/about.html"
    "views/site/contact.html"
    "views/site/error.html"
    "views/site/index.html"
    "views/site/login.html"
    "web/robots.txt"
};

pub(crate) const API: Files = files! { "api":
    "README.md"
    "config/app.toml"
    "src/controllers/mod.rs"
    "src/controllers/note.rs"
    "src/migrations/m00000000_000002_create_note.rs"
    "src/migrations/mod.rs"
    "src/models/mod.rs"
    "src/models/note.rs"
    "tests/api.rs"
};
