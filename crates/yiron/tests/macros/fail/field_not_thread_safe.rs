use yiron::prelude::*;

#[derive(Component)]
struct Counter {
    #[state]
    count: std::cell::Cell<u8>,
}

fn main() {}
