use yiron::prelude::*;

#[derive(Component)]
#[component(singleton)]
struct Unknown;

#[derive(Component)]
#[component(lifetime = "session")]
struct BadLifetime;

#[derive(Component)]
#[component(lifetime = "request", lifetime = "transient")]
struct Twice;

#[derive(Component)]
#[component(implements = "Cache")]
struct NoParentheses;

#[derive(Component)]
#[component(behaviors)]
struct NoFunction;

#[derive(Component)]
#[config]
struct Misplaced;

// Using a class whose derive failed is no further error.
impl Module for Unknown {}

fn main() {
    let _ = Definition::class::<Twice>();
}
