use yiron::prelude::*;

#[derive(Component)]
#[component(handle)]
struct Pool;

fn main() {}
