//! The blog's executable: `serve`, and the other built-in commands.

use yiron::prelude::*;

fn main() -> std::process::ExitCode {
    blog::app().run()
}
