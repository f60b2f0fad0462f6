use yiron::prelude::*;

struct Saved;

#[handler]
fn returns_a_flag(_: &mut Event<Saved>) -> bool {
    true
}

#[handler]
fn not_injectable(_: &mut Event<Saved>, _text: String) {}

fn main() {}
