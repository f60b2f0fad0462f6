use yiron::prelude::*;

struct Saved;

#[handler]
async fn holds_an_rc(_: &mut Event<Saved>) {
    let count = std::rc::Rc::new(1);
    std::future::ready(()).await;
    drop(count);
}

fn main() {}
