//! Active record and migrations of the Yiron web framework
