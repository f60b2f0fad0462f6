//! A multi-author blog, the example application of Yiron
