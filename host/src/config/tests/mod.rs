mod keys;
mod network;
mod table;
