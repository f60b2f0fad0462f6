//! The response: what an action returns, and how it is formatted and sent.

mod convert;
mod events;
mod formatter;
pub(crate) mod headers;
mod json;
mod outgoing;
pub(crate) mod sender;
mod xml;

pub use convert::IntoResponse;
pub use events::{AfterPrepare, AfterSend, BeforeSend};
pub use formatter::{HtmlResponseFormatter, RawResponseFormatter, ResponseFormatter};
pub use json::{JsonResponseFormatter, JsonpResponseFormatter};
pub(crate) use outgoing::Body;
pub use outgoing::Response;
pub use sender::ResponseSender;
pub use xml::XmlResponseFormatter;
pub(crate) use xml::is_unfit_for_xml;
