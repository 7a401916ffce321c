"""The adapter that makes VDA 5050 vehicles robots of the fleet."""

from dataclasses import fields

from launch import LaunchDescription

from warehouse.adapters.vda5050.options import AdapterOptions
from warehouse.ros.launching.actions import deployment
from warehouse.ros.launching.actions.arguments import SETTINGS, describe, keystore

ARGUMENTS = {
    **{
        own.name: (str(own.default).lower(), own.metadata["meaning"])
        for own in fields(AdapterOptions)
    },
    **keystore("The vehicles'"),
    **SETTINGS,
    "state": ("", "The folder for the journals; if empty, one under ~/.ros/warehouse"),
}


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, deployment.vda5050)
