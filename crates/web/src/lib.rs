//! Requests, URLs, controllers and views of the Yiron web framework
