//! Each form of a handler compiles without a warning, and stays an ordinary function.
#![deny(warnings)]

use yiron::events::Event as Occurrence;
use yiron::prelude::*;

struct Saved;

#[derive(Component)]
struct Audit;

#[handler]
fn plain(_: &mut Event<Saved>) {}

#[handler]
async fn audit(_: &mut Occurrence<Saved>, audit: Arc<Audit>) -> Result<()> {
    drop(audit);
    Ok(())
}

#[handler]
fn r#move(saved: &mut Event<Saved>, #[config(default = 1)] mut event: u8, #[state] data: u8) {
    event += data;
    if event > 1 {
        saved.cancel();
    }
}

#[test]
fn each_form_of_a_handler_can_be_named_in_config() {
    let builder = yiron::builder().vars([]).on(plain);
    let config = "events.saved = ['plain', 'audit', { handler = 'move', event = 2 }]";
    assert!(builder.toml(config).build().is_ok());
}
