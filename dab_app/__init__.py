"""What the pages and the `dab` command are built from. Nothing in here is a public interface.

Each folder imports only those below it: cli, server, web, ui, jobs, studies, then figures,
downloads, forms and cache side by side, and last runtime.
"""
