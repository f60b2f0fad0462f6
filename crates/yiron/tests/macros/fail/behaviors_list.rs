use yiron::prelude::*;

struct Audit;

impl Behavior for Audit {
    fn events(_: &mut Handlers<Self>) {}
}

struct Plain;

fn main() {
    let _ = behaviors![Audit, Plain];
    let _ = behaviors![audit => Audit];
    let _ = behaviors![Audit; Audit];
}
