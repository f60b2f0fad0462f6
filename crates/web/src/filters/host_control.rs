//! Allows only the site's own host names.

use async_trait::async_trait;
use yiron_core::__private::Component;
use yiron_core::{Error, Result};

use super::{ActionFilter, owned};
use crate::Context;
use crate::http::matches_wildcard;
use crate::response::Response;

/// Answers 404 to a request for a host that is not listed. `*` stands for any text.
#[derive(Component)]
#[component(implements(ActionFilter))]
#[must_use]
pub struct HostControl {
    #[config]
    allowed_hosts: Vec<String>,
    #[config]
    fallback_host_info: Option<String>,
}

impl HostControl {
    /// Allows these host names.
    pub fn new<'a>(allowed_hosts: impl IntoIterator<Item = &'a str>) -> Self {
        Self {
            allowed_hosts: owned(allowed_hosts),
            fallback_host_info: None,
        }
    }

    /// The scheme and host for the links of the error page. Without it, they have no host.
    pub fn fallback_host_info(mut self, host_info: &str) -> Self {
        self.fallback_host_info = Some(host_info.to_owned());
        self
    }
}

#[async_trait]
impl ActionFilter for HostControl {
    async fn before_action(&self, cx: &Context, _: &str) -> Result<Option<Response>> {
        let host = cx.request().host_name();
        if self
            .allowed_hosts
            .iter()
            .any(|pattern| matches_wildcard(&pattern.to_ascii_lowercase(), host))
        {
            return Ok(None);
        }
        cx.state(|state| {
            state.host_info = Some(self.fallback_host_info.clone().unwrap_or_default())
        });
        Err(Error::not_found())
    }
}
