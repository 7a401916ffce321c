import pytest


@pytest.fixture
def keys(ros_domain, tmp_path):
    """The folder of `warehouse keys` for robots a and b, where ROS has sros2 and DDS Security."""
    pytest.importorskip("sros2.keystore", reason="needs a ROS 2 with sros2 and DDS Security")
    from warehouse.cli.main import main
    from warehouse.errors import InputError
    from warehouse.ros.security.startup import security_variables

    folder, more = tmp_path / "keys", "--robot a b --vehicle acme/agv --devices --simulation"
    assert main(["keys", str(folder), *more.split()]) == 0
    try:
        security_variables(folder / "server")
    except InputError as error:
        if "this ROS 2 has none" not in str(error):
            raise
        pytest.skip("needs a ROS 2 whose DDS is built with security")
    return folder
