use yiron::prelude::*;

#[derive(Component)]
struct Order;

#[controller(console)]
impl Order {
    #[action]
    async fn index(&self, _size: Option<u8>, _name: String) {}
}

#[derive(Component)]
struct Letters;

#[controller(console)]
impl Letters {
    #[action]
    async fn index(&self, #[option(short = 'h')] _host: String) {}
}

#[derive(Component)]
struct Output;

#[controller(console)]
impl Output {
    #[action]
    async fn index(&self) -> String {
        String::new()
    }
}

fn main() {}
