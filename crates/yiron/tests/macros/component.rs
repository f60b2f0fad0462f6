//! Each form of the derive compiles without a warning, whatever names the user has in scope.
#![deny(warnings)]
#![allow(dead_code)]

use std::path::PathBuf;
use std::sync::Arc;

use yiron::Component;
use yiron::events::Events;

struct Result;
struct Ok;
struct Some;
struct None;

trait Store<T>: Send + Sync {}
trait Named: Send + Sync {}

#[derive(Clone, Component)]
#[component(handle)]
struct Unit;

#[derive(Component)]
#[component(implements(Store<u8>, dyn Named), lifetime = "transient")]
struct Everything {
    plan: Unit,
    #[inject("unit")]
    scope: Option<Arc<Unit>>,
    #[config]
    parts: Option<String>,
    #[config(default = "text")]
    object: String,
    #[config(default = 1 + 1)]
    r#type: u8,
    #[config(path, default = "@runtime/files")]
    folder: PathBuf,
    #[state(Self::START)]
    class: u8,
    #[events(Unit, Vec<u8>)]
    events: Events,
    #[cfg(any())]
    absent: Missing,
}

impl Everything {
    const START: u8 = 1;
}

impl Store<u8> for Everything {}
impl Named for Everything {}

#[derive(Component)]
struct Generic<T>
where
    T: Send + Sync + 'static,
{
    inner: Arc<T>,
}

macro_rules! component {
    ($name:ident, $field:ident: $type:ty) => {
        #[derive(Component)]
        struct $name {
            #[config(default)]
            $field: $type,
        }
    };
}

component!(FromMacro, size: u8);

#[test]
fn each_form_of_the_derive_is_a_class() {
    let config = "components = { a = 'Everything', b = 'Generic', c = 'FromMacro' }";
    let builder = yiron::builder().vars([]).class::<Generic<Unit>>();
    assert!(builder.toml(config).build().is_ok());
}
