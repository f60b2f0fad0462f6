//! The blog's executable: `serve`, `check`, `migrate/up` and `route/parse`.

use yiron::prelude::*;

fn main() -> std::process::ExitCode {
    blog::app().run()
}
