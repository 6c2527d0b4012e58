# An autoscaling Ray cluster on AWS for TFLEX jobs. From a clone:
#   pip install "ray[default]" boto3
#   ray up cluster.yaml
#   ray exec cluster.yaml 'tflex run s3://BUCKET/corpus --out s3://BUCKET/job --address auto'
#   ray down cluster.yaml
# docs/jobs.md says what has been tested, and what the instance profile needs.
cluster_name: tflex
max_workers: 8
upscaling_speed: 2.0
idle_timeout_minutes: 5
auth_mode: token

provider:
  type: aws
  region: us-west-2
  cache_stopped_nodes: false

auth:
  ssh_user: ubuntu

docker:
  image: rayproject/ray:2.61.0-py311-cpu
  container_name: tflex
  run_options:
    # Lets the driver and the actors use the machine's own role for S3. TFLEX asks for no metadata unless told to.
    - --env=AWS_EC2_METADATA_DISABLED=false
    - --env=RAY_USAGE_STATS_ENABLED=0

head_node_type: head
available_node_types:
  head:
    resources: {CPU: 0} # its cores are for the driver
    node_config:
      InstanceType: m6i.xlarge
      # The newest of its line, which has Docker. Ray's default is an Ubuntu 18.04.
      ImageId: &image resolve:ssm:/aws/service/deeplearning/ami/x86_64/base-oss-nvidia-driver-gpu-ubuntu-24.04/latest/ami-id
      # Ray's own profile is for the head alone, and actors need S3 too.
      IamInstanceProfile: &profile {Name: tflex}
      BlockDeviceMappings: &disk
        - DeviceName: /dev/sda1
          Ebs: {VolumeSize: 140}
  parser:
    min_workers: 0
    max_workers: 8
    resources: {CPU: 16}
    node_config:
      InstanceType: c6i.4xlarge # 2 GB a core: enough for the default memory limit
      ImageId: *image
      IamInstanceProfile: *profile
      InstanceMarketOptions: {MarketType: spot} # a lost node costs only its shards in flight
      BlockDeviceMappings: *disk

file_mounts:
  ~/tflex-source: .
cluster_synced_files: []
rsync_exclude: [.git, .venv, build, "*.so"]
rsync_filter: [.gitignore]

setup_commands:
  - command -v g++ || (sudo apt-get update && sudo apt-get install -y build-essential)
  - cd ~/tflex-source && pip install ".[delphin]"

head_start_ray_commands:
  - ray stop
  - ulimit -n 65536; ray start --head --port=6379 --disable-usage-stats --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ray stop
  - ulimit -n 65536; ray start --address=$RAY_HEAD_IP:6379
