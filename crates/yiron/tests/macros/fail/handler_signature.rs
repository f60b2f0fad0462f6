use yiron::prelude::*;

struct Saved;

#[handler]
struct NotAFunction;

#[handler(prepend)]
fn with_arguments(_: &mut Event<Saved>) {}

#[handler]
fn generic<E>(_: &mut Event<E>) {}

#[handler]
fn no_event() {}

#[handler]
fn shared_event(_: &Event<Saved>) {}

#[handler]
fn bare_event(_: &mut Saved) {}

#[handler]
fn unnamed(_: &mut Event<Saved>, _: Arc<u8>) {}

#[handler]
fn borrowed(_: &mut Event<Saved>, #[config] _text: &str) {}

#[handler]
fn reserved(event: &mut Event<Saved>, #[config] prepend: bool) {
    if prepend {
        event.cancel();
    }
}

fn main() {}
