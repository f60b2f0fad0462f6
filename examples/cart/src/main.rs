//! The executable.

use yiron::prelude::*;

fn main() -> std::process::ExitCode {
    cart::app().run()
}
