//! The test kit: sends requests to an application in the test's own process.

mod client;
mod command;
mod request;
mod response;

pub use client::Client;
pub use command::CommandOutput;
pub use request::TestRequest;
pub use response::TestResponse;
