//! The test kit: sends requests to an application in the test's own process.

mod client;
mod request;
mod response;

pub use client::Client;
pub use request::TestRequest;
pub use response::TestResponse;
