//! The command line of a Yiron application
