"""The central computer of a real fleet: the scheduler, traffic, markers and the web page."""

from launch import LaunchDescription

from warehouse.ros.launching.actions import deployment
from warehouse.ros.launching.actions.arguments import SERVER, SETTINGS, describe, keystore

ARGUMENTS = {
    "map": ("", "Your map or site file (needed)"),
    "state": ("", "The folder for tasks and held cells; if empty, one under ~/.ros/warehouse"),
    **keystore("The server's"),
    **SETTINGS,
    **SERVER,
    "web_host": ("127.0.0.1", "The web page's address; any but loopback needs a token"),
    "web_port": ("8080", "The web page's port; 0 is any free one"),
    "web_token": ("", "The web page's secret, of 8 characters or more; process lists show it"),
    "web_token_file": ("", "A file with one token, or with name,role,token for each"),
    "web_cert": ("", "For TLS: a PEM file with the certificate, and perhaps its key"),
    "web_key": ("", "For TLS: a PEM file with the key"),
    "web_public_url": ("", "The web page's address behind a reverse proxy"),
    "rviz": ("false", "Open rviz2"),
    "use_sim_time": ("false", "Follow /clock"),
}


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, deployment.server)
