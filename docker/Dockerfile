# From the top of the checkout: docker build --file docker/Dockerfile --tag warehouse .
# For another release, add --build-arg RELEASE=humble, kilted or lyrical.
ARG RELEASE=jazzy
FROM ros:${RELEASE}

# With `robot`, Gazebo and rviz2 are left out. Humble builds on arm64 only then.
ARG WAREHOUSE_ROLE=
WORKDIR /opt/warehouse
COPY msg/package.xml source/msg/
COPY src/package.xml source/src/
# Mesa draws gz-sim's lidars without a GPU. After Humble numba comes from pip, and must suit the
# numpy against which ROS was built.
RUN apt-get update \
    && rosdep update --rosdistro "$ROS_DISTRO" \
    && DEBIAN_FRONTEND=noninteractive rosdep install --from-paths source --ignore-src -y \
    && if [ "$ROS_DISTRO" != humble ]; then \
        { [ "$WAREHOUSE_ROLE" = robot ] || apt-get install -y libegl1 libegl-mesa0; } \
        && pip install --no-cache-dir --break-system-packages numba \
            "numpy==$(python3 -c 'import numpy; print(numpy.__version__)')"; \
    fi \
    && rm -rf /var/lib/apt/lists/*

COPY . source/
RUN . "/opt/ros/$ROS_DISTRO/setup.sh" \
    && colcon build --base-paths source --merge-install \
    && rm -rf build log

# Mount a volume on /state: tasks, journals and the compiled kernels then outlive the container.
ENV ROS_HOME=/state NUMBA_CACHE_DIR=/state/numba GAZEBO_MODEL_DATABASE_URI=""
STOPSIGNAL SIGINT
ENTRYPOINT ["/opt/warehouse/source/docker/entrypoint"]
CMD ["ros2", "launch", "warehouse", "sim.launch.py", "exit_when_done:=true"]
