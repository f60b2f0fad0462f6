//! Grids and forms for admins, and for moderators those of the comments.

mod controllers;
