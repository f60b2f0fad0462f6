use yiron::prelude::*;

#[derive(Component)]
struct Mailer {
    host: String,
}

fn main() {}
