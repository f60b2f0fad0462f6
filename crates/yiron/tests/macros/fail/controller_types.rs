use yiron::prelude::*;

struct Mailer;

#[derive(Component)]
struct PostController;

#[controller]
impl PostController {
    #[action]
    async fn send(&self, _mailer: Mailer) {}

    #[action]
    async fn mailer(&self) -> Mailer {
        Mailer
    }
}

fn main() {}
