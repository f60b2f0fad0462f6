use yiron::prelude::*;

#[derive(Component)]
struct A;

#[controller]
impl A {
    #[action]
    fn index(&self) {}
}

#[derive(Component)]
struct B;

#[controller]
impl B {
    #[action]
    async fn index(&mut self) {}
}

#[derive(Component)]
struct C;

#[controller]
impl C {
    #[action]
    async fn index(&self, _name: &str) {}
}

#[derive(Component)]
struct D;

#[controller(default_action = "lst")]
impl D {
    #[action]
    async fn list(&self) {}
}

#[controller]
struct E;

impl E {
    #[action]
    async fn index(&self) {}
}

fn main() {}
