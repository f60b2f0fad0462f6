use yiron::prelude::*;

trait Transport: Send + Sync {}

#[derive(Component)]
#[component(implements(Transport))]
struct Smtp;

fn main() {}
