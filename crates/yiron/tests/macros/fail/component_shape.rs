use yiron::prelude::*;

#[derive(Component)]
enum Choice {}

#[derive(Component)]
struct Tuple(u8);

#[derive(Component)]
struct Borrowed<'a> {
    text: &'a str,
}

fn main() {}
