"""What the pages and the `dab` command share. Nothing in here is a public interface."""
