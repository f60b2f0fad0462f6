//! Runs the code in the guide as documentation tests.

#![cfg(doctest)]

macro_rules! pages {
    ($($name:ident: $file:literal,)*) => {$(
        #[doc = include_str!(concat!("../../../docs/src/", $file))]
        mod $name {}
    )*};
}

pages! {}
