//! The product, used as its users use it: through the public API, the binary and real shells.
#![cfg(unix)]

mod adoption;
mod agreement;
mod binary;
mod config;
mod editing;
mod files;
mod form;
mod generate;
mod help;
mod imports;
mod layers;
mod limits;
mod manual;
mod ns_xml;
mod phil;
mod relations;
mod routing;
mod saving;
mod scripts;
mod secrets;
mod shells;
mod snapshots;
mod sources;
mod spec_keys;
mod support;
mod tab;
mod tables;
mod terminal;
mod trust;
